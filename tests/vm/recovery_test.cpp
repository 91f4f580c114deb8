/* SPDX-License-Identifier: MIT */
/* What an application sees when the daemon, the sensor or the module goes away. */

#include <poll.h>
#include <system_error>

#include <gtest/gtest.h>

#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/kernel_log.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"
#include "tests/vm/module.h"

namespace interline::test {

namespace {

using namespace std::chrono_literals;

/* Reads on, as a blocking application would. Returns the errno that stops it. */
int readToError(Video &video)
{
	try {
		while (true)
			video.next();
	} catch (const std::system_error &error) {
		return error.code().value();
	}
}

v4l2_buffer drain(Video &video)
{
	v4l2_buffer last = video.next().buffer;
	while (video.poll(POLLIN, 0ms))
		last = video.next().buffer;
	return last;
}

void expectScene(const Daemon &daemon)
{
	Video video(daemon.node());
	video.setFormat(V4L2_PIX_FMT_RGB24);
	video.start();
	EXPECT_TRUE(showsScene(video.picture(kSettlingFrames)));
}

TEST(Recovery, ARestartedDaemonResumesTheStreamWithItsControls)
{
	const DaemonTimeout timeout(kPatience);
	Daemon daemon;
	Video video(daemon.node());
	const v4l2_pix_format pix = video.setFormat(V4L2_PIX_FMT_RGB24, 160, 120);
	video.set(V4L2_CID_HFLIP, 1);
	video.start();
	video.picture(kSettlingFrames);

	for (const int signal : { SIGKILL, SIGTERM }) {
		ASSERT_TRUE(video.poll(POLLIN, kPatience));
		daemon.process().stop(signal);
		const v4l2_buffer last = drain(video);
		const auto gone = now();
		daemon.start();

		const v4l2_buffer next = video.next().buffer;
		EXPECT_EQ(next.bytesused, pix.width * pix.height * 3);
		EXPECT_GT(next.sequence, last.sequence);
		EXPECT_GT(timeOf(next), gone);
		EXPECT_TRUE(showsScene(video.picture(kSettlingFrames), { .mirrored = true }));
	}
}

TEST(Recovery, ADeadDaemonGivesAnErrorAndOneLogLine)
{
	Daemon daemon;
	Video video(daemon.node());
	KernelLog log;
	video.start();
	video.next();
	{
		const DaemonTimeout timeout(DaemonTimeout::kShortest);
		daemon.process().stop(SIGKILL);
		const auto killed = now();
		EXPECT_EQ(readToError(video), EIO);
		EXPECT_LT(now() - killed, 3 * DaemonTimeout::kShortest);
		EXPECT_EQ(log.count("the daemon is gone"), 1U) << log.text();
		EXPECT_TRUE(video.poll(POLLIN, 0ms) & POLLIN) << "Chromium would spin";
		EXPECT_FALSE(video.hasSignal());

		video.call(VIDIOC_STREAMOFF, Video::kType);
		EXPECT_EQ(video.attempt(VIDIOC_STREAMON, Video::kType), ENODEV);
	}

	daemon.start();
	video.start();
	EXPECT_EQ(video.next().buffer.sequence, 0U);
}

TEST(Recovery, AFrozenDaemonGivesAnErrorAndServesTheNextStream)
{
	Daemon daemon;
	{
		const DaemonTimeout timeout(DaemonTimeout::kShortest);
		Video video(daemon.node());
		video.start();
		daemon.process().signal(SIGSTOP);
		EXPECT_EQ(readToError(video), EIO);
		daemon.process().signal(SIGCONT);
	}
	expectScene(daemon);
}

TEST(Recovery, AnExposureMayOutlastTheTimeout)
{
	const Daemon daemon;
	const DaemonTimeout timeout(4s);
	Video video(daemon.node());
	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	video.set(INTERLINE_CID_EXPOSURE_US, 5'000'000);

	const auto started = now();
	video.start();
	video.next();
	EXPECT_GT(now() - started, 5s);
}

TEST(Recovery, AnAbsentBoardGivesAnErrorAndOneLogLine)
{
	Daemon daemon({ .board = sourceDir() / "udev/examples/stm32mp157.yaml" });
	Video video(daemon.node());
	video.start();
	EXPECT_EQ(readToError(video), EIO);

	const std::string log = daemon.process().log();
	const size_t line = log.find("stream failed");
	ASSERT_NE(line, std::string::npos);
	EXPECT_EQ(line, log.rfind("stream failed"));
	EXPECT_NE(log.find("/dev/", line), std::string::npos) << "it names the missing device";
}

TEST(Recovery, AStoppedDaemonTakesItsNodeAway)
{
	Daemon daemon;
	const DaemonTimeout timeout(DaemonTimeout::kShortest);
	EXPECT_EQ(daemon.process().stop(), 0);
	EXPECT_TRUE(eventually([&] { return daemon.node().empty(); }));
}

TEST(Recovery, TheNodeComesBackAfterUnbind)
{
	Daemon daemon;
	{
		Video video(daemon.node());
		video.start();
		video.next();
		unbindCamera("test");
		EXPECT_EQ(readToError(video), ENODEV);
		daemon.await();
	}
	expectScene(daemon);
}

TEST(Recovery, TheDaemonWaitsForTheModule)
{
	unloadModule();
	Daemon daemon({ .await = false });
	EXPECT_TRUE(eventually([&] {
		return daemon.process().log().find("modprobe interline") != std::string::npos;
	}));
	loadModule();
	daemon.await();
	expectScene(daemon);
}

/* The kernel's own rehearsal of a suspend, which freezes every process for a while. */
TEST(Recovery, AStreamOutlastsSuspend)
{
	const Daemon daemon;
	Video video(daemon.node());
	video.setFormat(V4L2_PIX_FMT_RGB24);
	video.start();
	video.next();

	KernelLog log;
	writeFile("/sys/module/suspend/parameters/pm_test_delay", "1");
	writeFile("/sys/power/pm_test", "freezer");
	writeFile("/sys/power/state", "freeze");
	EXPECT_EQ(log.count("suspend debug: Waiting"), 1U) << log.text();
	EXPECT_TRUE(showsScene(video.picture(kSettlingFrames)));
}

} /* namespace */

} /* namespace interline::test */
