/* SPDX-License-Identifier: MIT */
/* Which device on USB is taken for the camera. */

#include "camera/cam86/usb.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/support/files.h"
#include "tests/support/refusal.h"

namespace interline::test {

using testing::IsSubstring;

namespace {

class Cam86Usb : public testing::Test
{
protected:
	/* As Linux shows it. Gives its node. */
	std::filesystem::path plug(const std::string &product, const std::string &serial)
	{
		const auto device = root / fmt::format("sys/bus/usb/devices/1-{}", ++count);
		auto node = root / fmt::format("dev/bus/usb/001/{:03}", count);
		create_directories(device);
		create_directories(node.parent_path());

		writeFile(device / "idVendor", "0403\n");
		writeFile(device / "idProduct", product + "\n");
		writeFile(device / "busnum", "1\n");
		writeFile(device / "devnum", fmt::format("{}\n", count));
		if (!serial.empty())
			writeFile(device / "serial", serial + "\n");
		writeFile(node, "");
		return node;
	}

	std::string failure(const std::filesystem::path &named = {}) const
	{
		return refusal<std::runtime_error>([&] { cam86::findCamera(named, root); });
	}

	TempDir dir;
	const std::filesystem::path root = canonical(dir.path());
	unsigned count = 0;
};

TEST_F(Cam86Usb, OnlyOneThatNamesItself)
{
	EXPECT_PRED_FORMAT2(IsSubstring, "no cam86 or Cam87 is plugged in", failure());

	plug("6001", "CAM86");
	plug("6010", "");
	plug("6010", "FT4XYZ");
	EXPECT_PRED_FORMAT2(IsSubstring, "001/003 ('FT4XYZ')", failure());

	const std::filesystem::path camera = plug("6010", "CAM87");
	EXPECT_EQ(cam86::findCamera({}, root).node, camera);
	EXPECT_EQ(cam86::findCamera({}, root).serial, "CAM87");

	plug("6010", "CAM86");
	EXPECT_PRED_FORMAT2(IsSubstring, "several cameras", failure());
}

TEST_F(Cam86Usb, OrOneThatTheUserNames)
{
	plug("6010", "CAM86");
	const std::filesystem::path nameless = plug("6010", "");
	create_symlink(nameless, root / "mine");

	EXPECT_EQ(cam86::findCamera(root / "mine", root).node, nameless);
	EXPECT_PRED_FORMAT2(IsSubstring, "is not the node of an FT2232H",
			    failure(plug("6014", "")));
	EXPECT_PRED_FORMAT2(IsSubstring, "absent: No such file", failure(root / "absent"));
}

} /* namespace */

} /* namespace interline::test */
