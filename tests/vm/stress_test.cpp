/* SPDX-License-Identifier: MIT */
/* Random starts, stops, format changes and kills, with the kernel's allocator on watch. */

#include <array>
#include <filesystem>
#include <memory>
#include <random>
#include <thread>

#include <gtest/gtest.h>

#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"
#include "tests/vm/module.h"

namespace interline::test {

namespace {

class Stress : public testing::Test
{
protected:
	void playRound()
	{
		constexpr std::array kMoves{ &Stress::start,	    &Stress::start,
					     &Stress::start,	    &Stress::stop,
					     &Stress::stop,	    &Stress::changeFormat,
					     &Stress::changeFormat, &Stress::killClient,
					     &Stress::killClient,   &Stress::killDaemon };
		(this->*kMoves[random_() % kMoves.size()])();

		/* So that the next move meets the daemon anywhere in its frame. */
		pause();
		if (video_ && random_() % 2) {
			EXPECT_EQ(video_->next().bytes.size(), video_->format().sizeimage);
		}
	}

	void expectScene()
	{
		video_.reset();
		Video video(daemon_.node());
		video.setFormat(V4L2_PIX_FMT_RGB24, 160, 120);
		video.start();
		EXPECT_TRUE(showsScene(video.picture(kSettlingFrames)));
	}

private:
	void pause() { std::this_thread::sleep_for(std::chrono::milliseconds(random_() % 60)); }

	void start()
	{
		video_.reset();
		video_ = std::make_unique<Video>(daemon_.node());
		video_->start(2 + random_() % 6);
	}

	void stop()
	{
		if (video_)
			video_->stop();
		video_.reset();
	}

	void changeFormat()
	{
		constexpr std::array kFormats{ V4L2_PIX_FMT_YUYV,   V4L2_PIX_FMT_NV12,
					       V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_RGB24,
					       V4L2_PIX_FMT_GREY,   V4L2_PIX_FMT_SRGGB16 };
		if (!video_)
			start();
		video_->stop();
		const unsigned width = 140 + random_() % 60;
		video_->setFormat(kFormats[random_() % kFormats.size()], width, width * 3 / 4);
		video_->start();
	}

	void killClient()
	{
		video_.reset();
		Child client(random_() % 2 ? std::vector<std::string>{ "v4l2-ctl", "--stream-mmap",
								       "-d", daemon_.node() }
					   : std::vector<std::string>{ "cat", daemon_.node() });
		EXPECT_TRUE(eventually([&] { return !client.log().empty(); }));
		pause();
		EXPECT_EQ(client.stop(SIGKILL), 128 + SIGKILL) << "it ended by itself";
	}

	void killDaemon()
	{
		daemon_.process().stop(SIGKILL);
		if (random_() % 3 == 0)
			start();
		daemon_.start();
	}

	std::mt19937 random_{ 200 };
	DaemonTimeout timeout_{ kPatience };
	Daemon daemon_;
	std::unique_ptr<Video> video_;
};

TEST_F(Stress, TwoHundredRoundsLeaveAWorkingCamera)
{
	ASSERT_EQ(readFile("/sys/kernel/slab/kmalloc-256/poison"), "1\n") << "slub_debug is off";
	for (unsigned round = 0; round < 200 && !HasFailure(); round++) {
		SCOPED_TRACE(round);
		playRound();
	}
	expectScene();
}

/* The kernel reports what it finds in its log. */
TEST(StressAftermath, TheModuleUnloadsAndTheHeapIsWhole)
{
	unloadModule();
	for (const auto &cache : std::filesystem::directory_iterator("/sys/kernel/slab")) {
		if (cache.path().filename().string().starts_with("kmalloc-"))
			writeFile(cache.path() / "validate", "1");
	}
	loadModule();
}

} /* namespace */

} /* namespace interline::test */
