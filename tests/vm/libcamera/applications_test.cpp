/* SPDX-License-Identifier: MIT */
/* Debian's libcamera applications, unchanged, through the wrapper. */

#include <iostream>
#include <set>
#include <sstream>

#include <gtest/gtest.h>

#include "tests/support/process.h"
#include "tests/vm/gstreamer.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/libcamera/client.h"

namespace interline::test {

namespace {

using Words = std::vector<std::string>;

constexpr unsigned kWidth = 176;
constexpr unsigned kHeight = 132;
const std::string kCamera = kCameraId;
const std::string kFrames = std::to_string(kSettlingFrames);

std::string wrapper()
{
	return buildDir() / "libcamera/interline-libcamera";
}

Outcome runSettled(const Words &command)
{
	settleUdev();
	return run(command);
}

/*
 * 16x16 at 250 frames a second, since lc-compliance takes 4600 frames and looks at none. It is
 * nearly blind, which leaves the white balance nothing to work on.
 */
std::string quickSensor(const TempDir &dir)
{
	const std::pair<const char *, const char *> edits[] = {
		{ "effective: 176", "effective: 16" },
		{ "effective: 132", "effective: 16" },
		{ "height: !datasheet 132", "height: !datasheet 16" },
		{ "lines: !derived 145", "lines: !derived 29" },
		{ "frame_rate: !datasheet 15 Hz", "frame_rate: !datasheet 250 Hz" },
		{ "clocks: 5965", "clocks: 1301" },
		{ "{min: 320 mV, typical: 400 mV}", "{min: 1 mV, typical: 1 mV}" },
	};
	std::string text = readFile(tinySensor());
	for (const auto &[from, to] : edits)
		text = replaced(text, from, to);
	writeFile(dir / "quick.yaml", text);
	return dir / "quick.yaml";
}

/* The names of the cases that a GoogleTest log marks so. */
std::set<std::string> casesMarked(const std::string &log, const std::string &mark)
{
	std::set<std::string> names;
	std::istringstream lines(log);
	for (std::string line, name; std::getline(lines, line);) {
		if (line.starts_with(mark) &&
		    std::istringstream(line.substr(mark.size())) >> name &&
		    name.starts_with("CaptureTests/"))
			names.insert(name);
	}
	return names;
}

TEST(Cam, GetsTheSceneAsAMemberOfVideo)
{
	const Daemon daemon;
	const TempDir dir;
	const std::string file = dir / "frames";

	/* That user may be unable to reach the build folder. */
	permissions(dir.path(), std::filesystem::perms::all);
	for (const char *name : { "interline-libcamera", "pipeline-interline.so" })
		copy_file(buildDir() / "libcamera" / name, dir / name);

	const Outcome outcome = runSettled(
		{ "setpriv", "--reuid=nobody", "--regid=nogroup", "--groups=video",
		  dir / "interline-libcamera", "cam", "--camera", kCamera, "--stream", "role=still",
		  "--capture=" + kFrames, "--metadata", "--file=" + file });
	ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
	EXPECT_TRUE(showsScene(lastPicture(readFile(file), kWidth, kHeight)));
	for (const char *name : { "SensorTimestamp = ", "ExposureTime = ", "AnalogueGain = " })
		EXPECT_NE(outcome.out.find(name), std::string::npos) << outcome.out;
}

TEST(Libcamerasrc, GetsTheScene)
{
	const Daemon daemon;
	/* The source ignores num-buffers, and identity counts the buffer that it holds back. */
	Words command = gstLaunch({ "libcamera", "coreelements", "videoconvertscale" },
				  "libcamerasrc camera-name=" + kCamera + " ! identity eos-after=" +
					  std::to_string(kSettlingFrames + 1) +
					  " ! videoconvert ! video/x-raw,format=RGB ! fdsink");
	command.insert(command.begin(), wrapper());
	const Outcome outcome = runSettled(command);
	ASSERT_EQ(outcome.status, 0) << outcome.err;
	EXPECT_TRUE(showsScene(lastPicture(outcome.out, kWidth, kHeight)));
}

TEST(LcCompliance, HasNoFailure)
{
	const TempDir dir;
	const Daemon daemon({ .sensor = quickSensor(dir) });
	/*
	 * It waits for ever if its last frame comes before it has begun to wait, so it gets the
	 * processor ahead of the daemon. Should it still hang, Meson's time-out would lose both
	 * logs.
	 */
	const Outcome outcome = runSettled({ "timeout", "1000", "chrt", "--fifo", "1", wrapper(),
					     "lc-compliance", "--camera", kCamera });
	ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;

	const std::set<std::string> passed = casesMarked(outcome.out, "[       OK ]");
	const std::set<std::string> skipped = casesMarked(outcome.out, "[  SKIPPED ]");
	std::cout << "lc-compliance: " << passed.size() << " passed, " << skipped.size()
		  << " skipped\n";

	/* It cannot balance fewer requests than the four buffers. No role may be skipped. */
	EXPECT_EQ(passed.size(), 96U);
	for (const std::string &name : skipped)
		EXPECT_TRUE(name.ends_with("_1") || name.ends_with("_2") || name.ends_with("_3"))
			<< name;
}

TEST(Wrapper, PassesOnTheCommandAndKeepsOtherPreloads)
{
	const Outcome outcome = run({ "env", "LD_PRELOAD=libm.so.6", wrapper(), "sh", "-c",
				      "echo \"$0:$LD_PRELOAD\"; exit 7", "two words" });
	EXPECT_EQ(outcome.status, 7);
	EXPECT_TRUE(outcome.out.starts_with("two words:libm.so.6:/")) << outcome.out;

	EXPECT_EQ(run({ wrapper() }).status, 2);
	EXPECT_EQ(run({ wrapper(), "--list" }).status, 2);
	EXPECT_TRUE(run({ wrapper(), "--help" }).out.starts_with("Usage:"));
}

} /* namespace */

} /* namespace interline::test */
