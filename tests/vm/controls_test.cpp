/* SPDX-License-Identifier: MIT */
/* Each control, by what it does to the picture. */

#include <algorithm>
#include <cmath>
#include <cstring>
#include <poll.h>

#include <gtest/gtest.h>

#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"

namespace interline::test {

namespace {

using namespace std::chrono_literals;
using formats::Picture;

/* The mean of a function of each pixel's samples, which the next pixel's follow. */
template<typename Function>
double mean(const Picture &picture, Function function)
{
	int64_t sum = 0;
	for (size_t i = 0; i + 6 <= picture.rgb.size(); i += 3)
		sum += function(&picture.rgb[i]);
	return 3.0 * sum / picture.rgb.size();
}

double redness(const Picture &picture)
{
	return mean(picture, [](const uint8_t *p) { return p[0] - p[2]; });
}

double colourfulness(const Picture &picture)
{
	return mean(picture, [](const uint8_t *p) { return std::abs(p[0] - p[1]); });
}

double spread(const Picture &picture)
{
	return mean(picture, [](const uint8_t *p) { return std::abs(p[1] - 118); });
}

double detail(const Picture &picture)
{
	return mean(picture, [](const uint8_t *p) { return (p[1] - p[4]) * (p[1] - p[4]); });
}

double grain(const Picture &picture)
{
	return mean(picture, [](const uint8_t *p) { return std::min(std::abs(p[1] - p[4]), 10); });
}

class Controls : public testing::Test
{
protected:
	static constexpr unsigned kBuffers = 2;

	void SetUp() override
	{
		video.setFormat(V4L2_PIX_FMT_RGB24);
		video.start(kBuffers);
		settled = video.picture(kSettlingFrames);
	}

	void freeze()
	{
		video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
		video.set(V4L2_CID_AUTO_WHITE_BALANCE, 0);
	}

	/* Past the frames that were queued or under way. */
	Picture after(uint32_t control, int64_t value, unsigned frames = kBuffers + 4)
	{
		video.set(control, value);
		return video.picture(frames);
	}

	/* How a measure of the picture changes from one value to another. */
	double change(uint32_t control, int64_t from, int64_t to,
		      double (*measure)(const Picture &))
	{
		const int64_t old = video.get(control);
		const double before = measure(after(control, from));
		const double difference = measure(after(control, to)) - before;
		video.set(control, old);
		return difference;
	}

	interline_frame_event nextFrameEvent()
	{
		const v4l2_event_subscription frames{ INTERLINE_EVENT_FRAME };
		video.call(VIDIOC_SUBSCRIBE_EVENT, frames);
		video.picture(kBuffers + 1);
		const v4l2_event event = video.call(VIDIOC_DQEVENT, v4l2_event{});
		video.call(VIDIOC_UNSUBSCRIBE_EVENT, frames);

		interline_frame_event frame{};
		std::memcpy(&frame, event.u.data, sizeof(frame));
		return frame;
	}

	Daemon daemon;
	Video video{ daemon.node() };
	Picture settled;
};

TEST_F(Controls, ReadBackAutomaticValuesThatGiveTheSamePicture)
{
	EXPECT_TRUE(video.describe(V4L2_CID_GAIN).flags & V4L2_CTRL_FLAG_INACTIVE);
	const interline_frame_settings used = nextFrameEvent().settings;
	EXPECT_NEAR(video.get(INTERLINE_CID_EXPOSURE_US) * 1e3 / used.exposure_ns, 1, 0.02);
	EXPECT_NEAR(video.get(V4L2_CID_EXPOSURE_ABSOLUTE),
		    video.get(INTERLINE_CID_EXPOSURE_US) / 100.0, 2);

	freeze();
	EXPECT_FALSE(video.describe(V4L2_CID_GAIN).flags & V4L2_CTRL_FLAG_INACTIVE);
	const Picture manual = video.picture(kBuffers + 4);
	EXPECT_NEAR(meanLevel(manual), meanLevel(settled), 2);
	EXPECT_NEAR(redness(manual), redness(settled), 2);
}

TEST_F(Controls, TradeExposureForGainInStandardUnits)
{
	freeze();
	const int64_t exposure = video.get(V4L2_CID_EXPOSURE_ABSOLUTE);
	EXPECT_LT(meanLevel(after(V4L2_CID_EXPOSURE_ABSOLUTE, exposure / 2)),
		  0.8 * meanLevel(settled));
	const int64_t gain = video.get(V4L2_CID_GAIN) + 602;
	EXPECT_NEAR(meanLevel(after(V4L2_CID_GAIN, gain)), meanLevel(settled), 4);

	const interline_frame_settings used = nextFrameEvent().settings;
	EXPECT_NEAR(used.exposure_ns / 1e5 / exposure, 0.5, 0.025);
	EXPECT_NEAR(used.gain, gain, 10);
	EXPECT_EQ(video.describe(V4L2_CID_EXPOSURE_ABSOLUTE).maximum, 3600 * 10000);
}

TEST_F(Controls, RecoverFromWhiteAndBlackWithEvents)
{
	Video watcher(daemon.node());
	watcher.call(VIDIOC_SUBSCRIBE_EVENT,
		     v4l2_event_subscription{ V4L2_EVENT_CTRL, V4L2_CID_EXPOSURE_ABSOLUTE });

	for (const bool white : { true, false }) {
		video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
		video.set(V4L2_CID_GAIN, white ? video.describe(V4L2_CID_GAIN).maximum : 0);
		const double level = meanLevel(after(V4L2_CID_EXPOSURE_ABSOLUTE, white ? 1000 : 1));
		EXPECT_NEAR(level, white ? 255 : 0, 40);

		video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_AUTO);
		EXPECT_NEAR(meanLevel(video.picture(2 * kSettlingFrames)), meanLevel(settled), 5);

		v4l2_event last{};
		while (watcher.poll(POLLPRI, 0ms) & POLLPRI)
			last = watcher.call(VIDIOC_DQEVENT, v4l2_event{});
		EXPECT_NEAR(double(last.u.ctrl.value) / video.get(V4L2_CID_EXPOSURE_ABSOLUTE), 1,
			    0.05);
	}
}

TEST_F(Controls, BiasTheExposureAndAvoidFlicker)
{
	EXPECT_GT(meanLevel(after(V4L2_CID_AUTO_EXPOSURE_BIAS, 7, kSettlingFrames)),
		  1.25 * meanLevel(settled));

	for (const auto &[choice, halfCycle] :
	     { std::pair(V4L2_CID_POWER_LINE_FREQUENCY_50HZ, 1e4),
	       { V4L2_CID_POWER_LINE_FREQUENCY_60HZ, 1e6 / 120 } }) {
		after(V4L2_CID_POWER_LINE_FREQUENCY, choice, kSettlingFrames);
		const double halfCycles = video.get(INTERLINE_CID_EXPOSURE_US) / halfCycle;
		EXPECT_GT(halfCycles, 0.9);
		EXPECT_NEAR(halfCycles, std::round(halfCycles), 0.05);
	}
}

TEST_F(Controls, SetTheWhiteBalance)
{
	freeze();
	EXPECT_GT(change(V4L2_CID_WHITE_BALANCE_TEMPERATURE, 3200, 8000, redness), 30);
	EXPECT_GT(change(V4L2_CID_RED_BALANCE, 1000, 1500, redness), 15);
	EXPECT_LT(change(V4L2_CID_BLUE_BALANCE, 1000, 1500, redness), -15);

	const double bluish = redness(after(V4L2_CID_WHITE_BALANCE_TEMPERATURE, 2000));
	video.set(V4L2_CID_DO_WHITE_BALANCE, 1);
	EXPECT_TRUE(eventually([&] {
		video.next();
		return video.get(V4L2_CID_WHITE_BALANCE_TEMPERATURE) != 2000;
	}));
	EXPECT_LT(std::abs(redness(video.picture(kBuffers + 4))), -bluish / 4);
}

TEST_F(Controls, AdjustThePicture)
{
	freeze();
	EXPECT_GT(change(V4L2_CID_BRIGHTNESS, 0, 20, meanLevel), 15);
	EXPECT_GT(change(V4L2_CID_CONTRAST, 50, 150, spread), 15);
	EXPECT_GT(change(V4L2_CID_SATURATION, 0, 100, colourfulness), 15);
	EXPECT_GT(change(V4L2_CID_SHARPNESS, 0, 400, detail), 5);

	video.set(INTERLINE_CID_EXPOSURE_US, video.get(INTERLINE_CID_EXPOSURE_US) / 8);
	video.set(V4L2_CID_GAIN, video.get(V4L2_CID_GAIN) + 1800);
	EXPECT_LT(change(INTERLINE_CID_NOISE_REDUCTION, 0, 400, grain), -0.5);
}

TEST_F(Controls, FlipThePictureAndShowColourBars)
{
	EXPECT_TRUE(showsScene(settled));
	const Picture mirrored = after(V4L2_CID_HFLIP, 1);
	EXPECT_FALSE(showsScene(mirrored));
	EXPECT_TRUE(showsScene(mirrored, { .mirrored = true }));
	EXPECT_TRUE(showsScene(after(V4L2_CID_VFLIP, 1), { .mirrored = true, .upsideDown = true }));

	video.set(V4L2_CID_HFLIP, 0);
	const Picture bars = after(V4L2_CID_TEST_PATTERN, 1);
	std::string letters;
	for (unsigned bar = 0; bar < 8; bar++) {
		const uint8_t *rgb = &bars.rgb[3 * (bars.width * (2 * bar + 1) / 16)];
		letters += "KBGCRMYW"[(rgb[0] > 127) * 4 + (rgb[1] > 127) * 2 + (rgb[2] > 127)];
	}
	EXPECT_EQ(letters, "WYCGMRBK");
}

} /* namespace */

} /* namespace interline::test */
