/* SPDX-License-Identifier: MIT */
/* More stock applications get the scene. Too slow for scripts/test. */

#include <algorithm>
#include <filesystem>

#include <gtest/gtest.h>

#include "tests/support/process.h"
#include "tests/vm/gstreamer.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"

namespace interline::test {

namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

const std::string kFrames = std::to_string(kSettlingFrames);

class Applications : public testing::Test
{
protected:
	/* By name, which for these programs is by time. */
	std::vector<fs::path> files(const std::string &extension) const
	{
		std::vector<fs::path> found;
		for (const auto &entry : fs::directory_iterator(dir.path())) {
			if (entry.path().extension() == extension)
				found.push_back(entry.path());
		}
		std::ranges::sort(found);
		return found;
	}

	void expose(unsigned seconds) const
	{
		Video video(daemon.node());
		video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
		video.set(INTERLINE_CID_EXPOSURE_US, seconds * 1'000'000);
	}

	Outcome fswebcam(Words options) const
	{
		options.insert(options.begin(), { "fswebcam", "--device", daemon.node(),
						  "--no-banner", "--png", "1" });
		options.push_back(dir / "still.png");
		return run(options);
	}

	/* On a socket in the test's folder. */
	Words ustreamer(Words options) const
	{
		options.insert(options.begin(), { "ustreamer", "--device", daemon.node(), "--unix",
						  dir / "socket", "--verbose" });
		return options;
	}

	/* Until it has a frame, it serves a picture of its own. */
	bool snapshot() const
	{
		const Words curl = { "curl",
				     "--silent",
				     "--fail",
				     "--unix-socket",
				     dir / "socket",
				     "--dump-header",
				     "-",
				     "-o",
				     dir / "snapshot.jpg",
				     "http://localhost/snapshot" };
		return run(curl).out.find("X-UStreamer-Online: true") != std::string::npos;
	}

	Daemon daemon;
	TempDir dir;
};

TEST_F(Applications, Fswebcam)
{
	const Outcome outcome = fswebcam({ "--skip", kFrames });
	ASSERT_TRUE(exists(dir / "still.png")) << outcome.err;
	EXPECT_TRUE(showsScene(formats::readPicture(dir / "still.png")));
}

TEST_F(Applications, FswebcamWaitsForTwoSecondsButNotForTwelve)
{
	expose(12);
	EXPECT_PRED_FORMAT2(testing::IsSubstring, "Timed out", fswebcam({}).err);
	EXPECT_FALSE(exists(dir / "still.png"));

	expose(2);
	const Outcome outcome = fswebcam({});
	ASSERT_TRUE(exists(dir / "still.png")) << outcome.err;
	EXPECT_GT(meanLevel(formats::readPicture(dir / "still.png")), 200);
}

TEST_F(Applications, Motion)
{
	writeFile(dir / "motion.conf",
		  "video_device " + daemon.node() + "\ntarget_dir " + dir.path().string() +
			  "\nwidth 160\nheight 120\nemulate_motion on\npicture_output on\n"
			  "movie_output off\ntext_right \"\"\npicture_filename %s-%q\n"
			  "webcontrol_port 0\nstream_port 0\n");
	Child motion({ "motion", "-n", "-c", dir / "motion.conf" });
	ASSERT_TRUE(eventually([&] { return files(".jpg").size() > kSettlingFrames; }))
		<< motion.log();
	EXPECT_EQ(motion.stop(), 0) << motion.log();
	EXPECT_TRUE(showsScene(formats::readPicture(files(".jpg").back())));
}

TEST_F(Applications, Ustreamer)
{
	/* The emulated processor may take over a second for the first frame. */
	Child server(ustreamer({ "--device-timeout", "60" }));
	EXPECT_TRUE(eventually([&] {
		return snapshot() && showsScene(formats::readPicture(dir / "snapshot.jpg"));
	})) << server.log();
}

TEST_F(Applications, UstreamerNeedsATimeoutForALongExposure)
{
	expose(2);
	{
		Child server(ustreamer({}));
		EXPECT_TRUE(eventually([&] {
			return server.log().find("Capturing stopped") != std::string::npos;
		})) << server.log();
		EXPECT_FALSE(snapshot());
	}

	fs::remove(dir / "socket");
	Child server(ustreamer({ "--device-timeout", "60" }));
	ASSERT_TRUE(eventually([&] { return snapshot(); })) << server.log();
	EXPECT_GT(meanLevel(formats::readPicture(dir / "snapshot.jpg")), 200);
}

TEST_F(Applications, Mpv)
{
	const Outcome outcome = run(
		{ "mpv", "--no-config", "--load-scripts=no", "--untimed", "--profile=low-latency",
		  "--vo=image", "--vo-image-format=png", "--vo-image-outdir=" + dir.path().string(),
		  "--frames=" + kFrames, "av://v4l2:" + daemon.node() });
	const std::string log = outcome.out + outcome.err;
	/* With any camera it can crash by freeing frames after the device: mpv-player/mpv#3628. */
	const bool knownCrash = outcome.status == 128 + SIGSEGV &&
				log.find("still owned by the caller on close") != std::string::npos;
	ASSERT_TRUE(outcome.status == 0 || knownCrash) << outcome.status << ": " << log;
	ASSERT_EQ(files(".png").size(), kSettlingFrames) << log;
	EXPECT_TRUE(showsScene(formats::readPicture(files(".png").back())));
}

/* WirePlumber finds the camera through udev, and links it to a client that names none. */
TEST_F(Applications, PipeWire)
{
	const auto inSession = [&](Words command) {
		command.insert(command.begin(), {
							"env",
							"XDG_RUNTIME_DIR=" + dir.path().string(),
							"DBUS_SESSION_BUS_ADDRESS=unix:path=" +
								(dir / "bus").string(),
						});
		return command;
	};
	ASSERT_EQ(run({ "udevadm", "settle" }).status, 0);
	/* WirePlumber ends if it cannot watch this folder of logind's. */
	fs::create_directories("/run/systemd/users");

	const Child bus(
		{ "dbus-daemon", "--session", "--address=unix:path=" + (dir / "bus").string() });
	ASSERT_TRUE(eventually([&] { return exists(dir / "bus"); })) << bus.log();
	const Child server(inSession({ "pipewire" }));
	ASSERT_TRUE(eventually([&] { return exists(dir / "pipewire-0"); })) << server.log();
	const Child manager(inSession({ "wireplumber" }));
	ASSERT_TRUE(eventually([&] {
		return run(inSession({ "pw-cli", "ls", "Node" })).out.find("Video/Source") !=
		       std::string::npos;
	})) << manager.log();

	const v4l2_pix_format full = Video(daemon.node()).format();
	const Outcome outcome = run(inSession(
		gstLaunch({ "coreelements", "pipewire", "videoconvertscale" },
			  "pipewiresrc num-buffers=" + kFrames +
				  " ! video/x-raw,format=YUY2,width=" + std::to_string(full.width) +
				  " ! videoconvert ! video/x-raw,format=RGB ! fdsink sync=false")));
	ASSERT_EQ(outcome.status, 0) << outcome.err << server.log() << manager.log();
	EXPECT_TRUE(showsScene(lastPicture(outcome.out, full.width, full.height)));
}

} /* namespace */

} /* namespace interline::test */
