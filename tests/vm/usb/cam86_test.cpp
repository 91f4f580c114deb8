/* SPDX-License-Identifier: MIT */
/* A simulated cam86 behind the real libftdi, and the service's V4L2 camera. */

#include <atomic>

#include "tests/vm/harness/video.h"
#include "tests/vm/usb/cam86_bench.h"

namespace interline::test {

using namespace std::chrono_literals;

namespace {

TEST_F(Cam86OnUsb, FfmpegGetsTheSceneAndFaultsGiveNoWrongFrame)
{
	ASSERT_NO_FATAL_FAILURE(startService());
	const v4l2_pix_format format = Video(kNode).format();
	const std::string frames =
		output({ "ffmpeg", "-nostdin", "-loglevel", "warning", "-f", "v4l2",
			 "-input_format", "rgb24", "-i", kNode, "-frames:v",
			 std::to_string(kSettlingFrames), "-c", "copy", "-f", "rawvideo", "-" });
	EXPECT_TRUE(showsScene(lastPicture(frames, format.width, format.height)));
	EXPECT_EQ(health().streamErrors + health().recoveries, 0U) << health().lastFault;

	Video video(kNode);
	video.setFormat(V4L2_PIX_FMT_RGB24);
	video.start();
	ASSERT_TRUE(showsScene(video.picture(kSettlingFrames)));

	/* Each fault strikes after an odd count of bytes, and so amid a frame. */
	std::atomic<bool> resumed = false;
	const std::jthread hand([&] {
		rig->camera->stallHost(100'001, 5ms);
		EXPECT_TRUE(eventually([] { return health().streamErrors > 0; }));

		rig->camera->unplug(100'001, 1h);
		EXPECT_TRUE(eventually([] {
			const std::lock_guard lock(rig->lock);
			return rig->chip.cut;
		}));
		rig->cable.unplug();
		EXPECT_TRUE(reaches(State::Waiting));
		rig->cable.plug();
		EXPECT_TRUE(reaches(State::Streaming)) << health().lastFault;
		resumed = true;
	});

	/* More than were queued, so that the last are from after it. */
	for (unsigned after = 0; after < 6; after += resumed)
		EXPECT_TRUE(showsScene(video.picture(1)));
	EXPECT_GE(health().drops, 1U);
}

TEST_F(Cam86OnUsb, AnotherFt2232hIsSentNothingUnlessItIsNamed)
{
	namespace fs = std::filesystem;
	const fs::path device = "/sys/bus/usb/devices/3-1";
	const auto messages = [] {
		const std::lock_guard lock(rig->lock);
		return rig->chip.messages;
	};
	const auto capture = [](const std::string &board) {
		return run({ kInterline, "capture", "--board", board, "--window", "64x16+0+0",
			     "--exposure", "5ms", "-o", "/dev/shm/other.pgm" });
	};

	/* The kernel's own driver greets it. */
	plug("FT4PROG");
	ASSERT_TRUE(eventually([&] { return exists(device / "3-1:1.1/driver"); }));
	output({ "udevadm", "settle" });
	const unsigned greeted = messages();

	const Outcome refused = capture("cam86");
	EXPECT_NE(refused.status, 0);
	EXPECT_THAT(refused.err, testing::HasSubstr("FT4PROG"));
	output({ "systemctl", "start", kUnit });
	EXPECT_TRUE(reaches(State::Waiting)) << health().lastFault;
	output({ "systemctl", "stop", kUnit });
	EXPECT_EQ(messages(), greeted);
	EXPECT_EQ(read_symlink(device / "3-1:1.1/driver").filename(), "ftdi_sio");

	writeFile("/etc/interline/named.yaml",
		  example("cam86.yaml") + fmt::format("device: /dev/bus/usb/003/{:03}\n",
						      std::stoi(readFile(device / "devnum"))));
	const Outcome named = capture("/etc/interline/named.yaml");
	EXPECT_EQ(named.status, 0) << named.err;
	EXPECT_GT(messages(), greeted);
}

} /* namespace */

} /* namespace interline::test */
