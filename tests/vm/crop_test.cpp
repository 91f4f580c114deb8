/* SPDX-License-Identifier: MIT */
/* The crop, by its controls and by the selection API. */

#include <climits>
#include <cstring>

#include <gtest/gtest.h>

#include "tests/support/process.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"
#include "tests/vm/module.h"

namespace interline::test {

namespace {

using Sides = std::array<int64_t, 4>;

constexpr Sides kWhole = { 0, 0, 176, 132 };

Sides sidesOf(const v4l2_rect &rect)
{
	return { rect.left, rect.top, rect.width, rect.height };
}

v4l2_selection cropTo(const v4l2_rect &rect, uint32_t flags = 0)
{
	return { Video::kType, V4L2_SEL_TGT_CROP, flags, rect };
}

class Crop : public testing::Test
{
protected:
	Sides crop() const { return sidesOf(video.call(VIDIOC_G_SELECTION, cropTo({})).r); }
	Sides select(const v4l2_rect &rect) const
	{
		return sidesOf(video.call(VIDIOC_S_SELECTION, cropTo(rect)).r);
	}
	void v4l2Ctl(const std::string &option) const
	{
		const Outcome outcome = run({ "v4l2-ctl", "-d", daemon.node(), option });
		EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
	}

	Daemon daemon;
	Video video{ daemon.node() };
};

TEST_F(Crop, ChangesDuringAStreamAndEachFrameTellsItsOwn)
{
	video.setFormat(V4L2_PIX_FMT_RGB24);
	EXPECT_EQ(crop(), kWhole);
	video.call(VIDIOC_SUBSCRIBE_EVENT, v4l2_event_subscription{ INTERLINE_EVENT_FRAME });
	video.start(2);

	for (bool cropped = false; !cropped;) {
		const formats::Picture picture = video.picture(1);
		interline_frame_event frame;
		std::memcpy(&frame, video.call(VIDIOC_DQEVENT, v4l2_event{}).u.data, sizeof(frame));
		ASSERT_LT(frame.sequence, 1000U);

		cropped = frame.crop.width;
		if (cropped) {
			EXPECT_EQ(sidesOf(frame.crop), (Sides{ 50, 50, 32, 32 }));
			EXPECT_TRUE(showsOnly(picture, kBluePatch));
		} else {
			EXPECT_TRUE(showsScene(picture));
			v4l2Ctl("--set-ctrl=crop_left=50,crop_top=50,crop_width=32,crop_height=32");
		}
	}
	EXPECT_EQ(crop(), (Sides{ 50, 50, 32, 32 }));

	v4l2Ctl("--set-ctrl=crop_width=176,crop_height=132");
	EXPECT_EQ(crop(), kWhole);
	EXPECT_TRUE(showsScene(video.picture(kSettlingFrames)));
}

TEST_F(Crop, IsSetByTheSelectionApiWhereThatIsAllowed)
{
	EXPECT_EQ(video.attempt(VIDIOC_S_SELECTION, cropTo({ 6, 6, 32, 32 })), ENOTTY);

	const ModuleParameter allowed("set_selection", "1");
	v4l2Ctl("--set-selection=target=crop,left=6,top=6,width=32,height=32");
	EXPECT_EQ(video.get(INTERLINE_CID_CROP_LEFT), 6);
	video.setFormat(V4L2_PIX_FMT_RGB24);
	video.start();
	EXPECT_TRUE(showsOnly(video.picture(kSettlingFrames), kRedPatch));

	EXPECT_EQ(select({ INT_MAX, INT_MIN, 0, 40 }), (Sides{ 144, 0, 32, 40 }));
	EXPECT_EQ(crop(), (Sides{ 144, 0, 32, 40 }));
	EXPECT_EQ(select({ 9, 9, UINT_MAX, UINT_MAX }), kWhole);
	EXPECT_EQ(video.attempt(VIDIOC_S_SELECTION, cropTo({ 0, 0, 8, 8 }, V4L2_SEL_FLAG_LE)),
		  ERANGE);
	EXPECT_EQ(video.attempt(VIDIOC_S_SELECTION, cropTo({ 0, 0, 999, 40 }, V4L2_SEL_FLAG_GE)),
		  ERANGE);
	EXPECT_EQ(crop(), kWhole);
}

TEST_F(Crop, ALowOneAddsARateAndKeepsItWhileItMoves)
{
	const auto rateFor = [&](unsigned wanted) {
		const v4l2_fract interval = video.setInterval({ 1, wanted });
		return interval.denominator / interval.numerator;
	};
	const auto intervals = [&] {
		v4l2_frmivalenum entry{ 0, V4L2_PIX_FMT_RGB24, 176, 132 };
		while (!video.attempt(VIDIOC_ENUM_FRAMEINTERVALS, entry))
			entry.index++;
		return entry.index;
	};
	video.setFormat(V4L2_PIX_FMT_RGB24, 176, 132);
	EXPECT_EQ(intervals(), 1U);
	EXPECT_EQ(rateFor(20), 15U);

	v4l2Ctl("--set-ctrl=crop_left=6,crop_top=6,crop_width=32,crop_height=32");
	EXPECT_GT(intervals(), 1U);
	ASSERT_EQ(rateFor(20), 20U);
	video.start();
	EXPECT_TRUE(showsOnly(video.picture(kSettlingFrames), kRedPatch));

	/* The lines that were read end above this patch. */
	v4l2Ctl("--set-ctrl=crop_left=50,crop_top=50");
	EXPECT_TRUE(showsOnly(video.picture(2 * kSettlingFrames), kBluePatch));

	video.set(INTERLINE_CID_CROP_HEIGHT, 132);
	EXPECT_LT(video.get(INTERLINE_CID_CROP_HEIGHT), 100);
	EXPECT_EQ(crop()[3], video.get(INTERLINE_CID_CROP_HEIGHT));
	EXPECT_EQ(video.interval().denominator, 20U);

	video.stop();
	v4l2Ctl("--set-ctrl=crop_width=176,crop_height=132");
	EXPECT_EQ(crop(), kWhole);
	EXPECT_EQ(video.interval().denominator, 15U);
}

TEST_F(Crop, LeavesRawFormatsWholeUnlessAsked)
{
	video.set(INTERLINE_CID_CROP_WIDTH, 40);
	video.setFormat(V4L2_PIX_FMT_SRGGB8);
	EXPECT_EQ(crop(), kWhole);
	video.setFormat(V4L2_PIX_FMT_GREY);
	EXPECT_EQ(crop(), (Sides{ 0, 0, 40, 132 }));

	v4l2Ctl("--set-ctrl=crop_raw_formats=1,crop_left=7,crop_top=7,crop_width=32,crop_height="
		"32");
	ASSERT_EQ(video.setFormat(V4L2_PIX_FMT_SRGGB8).sizeimage, 32U * 32);
	video.start();
	const auto redOverBlue = [&] {
		const std::vector<uint8_t> bytes = video.next().bytes;
		return double(bytes[16 * 32 + 16]) / bytes[17 * 32 + 17];
	};
	const double inRed = redOverBlue();
	v4l2Ctl("--set-ctrl=crop_left=51,crop_top=51");
	EXPECT_TRUE(eventually([&] { return redOverBlue() < inRed / 2.25; }));
	video.stop();

	v4l2Ctl("--set-ctrl=binning=2,auto_exposure=1");
	EXPECT_EQ(video.setFormat(V4L2_PIX_FMT_Y16).sizeimage, 16U * 16 * 2);
	v4l2Ctl("--set-ctrl=crop_raw_formats=0,crop_width=176,crop_height=132");
	const v4l2_pix_format pix = video.setFormat(V4L2_PIX_FMT_GREY);
	EXPECT_EQ(std::pair(pix.width, pix.height), std::pair(88U, 66U));
	video.call(INTERLINE_VIDIOC_APPEND_RAW, interline_append_raw{ V4L2_PIX_FMT_Y16, 88, 66 });
	video.start();
	EXPECT_GT(video.next().bytes.size(), 3U * 88 * 66);
}

} /* namespace */

} /* namespace interline::test */
