/* SPDX-License-Identifier: MIT */
/* The capture node with the real daemon: formats, buffers and time. */

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <sys/mman.h>
#include <thread>
#include <tuple>
#include <unistd.h>

#include <gtest/gtest.h>

#include "tests/support/process.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"
#include "tests/vm/module.h"

namespace interline::test {

namespace {

using namespace std::chrono_literals;

struct Choice {
	uint32_t fourcc;
	uint32_t width;
	uint32_t height;
	uint32_t numerator;
	uint32_t denominator;

	bool operator==(const Choice &) const = default;
};

std::vector<Choice> enumerate(const Video &video)
{
	const auto has = [&](unsigned long request, auto &item) {
		return tryIoctl(video.fd(), request, &item) == 0;
	};

	std::vector<Choice> choices;
	for (v4l2_fmtdesc format{ 0, Video::kType }; has(VIDIOC_ENUM_FMT, format); format.index++) {
		const uint32_t fourcc = format.pixelformat;
		for (v4l2_frmsizeenum size{ 0, fourcc }; has(VIDIOC_ENUM_FRAMESIZES, size);
		     size.index++) {
			const auto [width, height] = size.discrete;
			for (v4l2_frmivalenum time{ 0, fourcc, width, height };
			     has(VIDIOC_ENUM_FRAMEINTERVALS, time); time.index++)
				choices.push_back({ fourcc, width, height, time.discrete.numerator,
						    time.discrete.denominator });
		}
	}
	return choices;
}

unsigned bitsPerPixel(uint32_t fourcc)
{
	switch (fourcc) {
	case V4L2_PIX_FMT_GREY:
	case V4L2_PIX_FMT_SRGGB8:
		return 8;
	case V4L2_PIX_FMT_NV12:
	case V4L2_PIX_FMT_YUV420:
		return 12;
	case V4L2_PIX_FMT_RGB24:
		return 24;
	default:
		return 16;
	}
}

std::chrono::duration<double> periodOf(const Video &video)
{
	const v4l2_fract interval = video.interval();
	return 1.0s * interval.numerator / interval.denominator;
}

/* A stream's first frame then comes at once, which spares the emulator several. */
void skipSettling(Video &video)
{
	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	video.set(INTERLINE_CID_EXPOSURE_US, 4000);
}

class Node : public testing::Test
{
protected:
	Daemon daemon;
	Video video{ daemon.node() };
};

TEST_F(Node, IsOnePlainWebcamWhateverTheDaemonDoes)
{
	const auto view = [&] {
		const v4l2_pix_format pix = video.format();
		return std::tuple(video.call(VIDIOC_QUERYCAP, v4l2_capability{}).device_caps,
				  enumerate(video), pix.pixelformat, pix.width, pix.sizeimage);
	};
	const auto idle = view();
	EXPECT_EQ(std::get<0>(idle), V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING |
					     V4L2_CAP_READWRITE | V4L2_CAP_EXT_PIX_FORMAT);
	EXPECT_EQ(daemon.node(), "/dev/video0");
	EXPECT_EQ(std::distance(std::filesystem::directory_iterator("/sys/class/video4linux"), {}),
		  1);
	EXPECT_NE(Video(INTERLINE_ENDPOINT).attempt(VIDIOC_QUERYCAP, v4l2_capability{}), 0);

	video.start();
	EXPECT_EQ(video.next().bytes.size(), video.format().sizeimage) << "with no S_FMT before";
	EXPECT_EQ(view(), idle);

	daemon.process().stop(SIGKILL);
	EXPECT_EQ(view(), idle);
}

TEST_F(Node, StreamsAllThatItEnumerates)
{
	skipSettling(video);
	const std::vector<Choice> choices = enumerate(video);
	for (const uint32_t fourcc : { V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUV420,
				       V4L2_PIX_FMT_RGB24, V4L2_PIX_FMT_GREY })
		EXPECT_GT(std::ranges::count(choices, fourcc, &Choice::fourcc), 1);

	for (const auto &[fourcc, width, height, numerator, denominator] : choices) {
		const v4l2_pix_format pix = video.setFormat(fourcc, width, height);
		ASSERT_EQ(std::tie(pix.pixelformat, pix.width, pix.height),
			  std::tie(fourcc, width, height));
		ASSERT_EQ(video.setInterval({ numerator, denominator }).denominator, denominator);

		video.start(2);
		const v4l2_buffer buffer = video.dequeue();
		EXPECT_EQ(buffer.bytesused, width * height * bitsPerPixel(fourcc) / 8);
		EXPECT_EQ(buffer.field, pix.field);
		EXPECT_EQ(buffer.sequence, 0U);
		video.stop();
	}
}

TEST_F(Node, RoundsOddSizesAndReplacesUnknownFormats)
{
	for (const auto &[width, height] : { std::pair(853U, 481U), { 1, 1 }, { ~0U, ~0U } }) {
		const v4l2_pix_format pix = video.setFormat(V4L2_PIX_FMT_YUV420, width, height);
		EXPECT_EQ(pix.width % 2 + pix.height % 2, 0U);
		EXPECT_EQ(pix.sizeimage, pix.width * pix.height * 3 / 2);
	}
	EXPECT_EQ(video.setFormat(V4L2_PIX_FMT_MJPEG).pixelformat, V4L2_PIX_FMT_YUYV);
}

TEST_F(Node, ChangesSizeOnOneFileAndIsRightFromTheFirstFrame)
{
	const v4l2_pix_format full = video.setFormat(V4L2_PIX_FMT_RGB24);
	video.start();
	EXPECT_TRUE(showsScene(video.picture(1)));
	EXPECT_EQ(video.attempt(VIDIOC_S_FMT, v4l2_format{ Video::kType }), EBUSY);
	video.stop();

	EXPECT_LT(video.setFormat(V4L2_PIX_FMT_RGB24, 160, 120).width, full.width);
	video.start();
	EXPECT_TRUE(showsScene(video.picture(1)));
}

TEST_F(Node, NamesTheRawMosaicRightly)
{
	const v4l2_pix_format pix = video.setFormat(V4L2_PIX_FMT_SRGGB16);
	ASSERT_EQ(pix.pixelformat, V4L2_PIX_FMT_SRGGB16);
	video.start();
	const std::vector<uint8_t> bytes = video.next().bytes;

	const auto redOverBlue = [&](Patch patch) {
		const size_t corner = middleOf(patch, pix.width, pix.height);
		return double(bytes[2 * corner + 1]) / bytes[2 * (corner + pix.width + 1) + 1];
	};
	EXPECT_GT(redOverBlue(kRedPatch), 1.5 * redOverBlue(kGreyPatch));
	EXPECT_LT(redOverBlue(kBluePatch), redOverBlue(kGreyPatch) / 1.5);
}

TEST_F(Node, AppendsToEachPictureItsOwnRawFrame)
{
	const v4l2_pix_format pix = video.setFormat(V4L2_PIX_FMT_GREY);
	const interline_append_raw raw =
		video.call(INTERLINE_VIDIOC_APPEND_RAW,
			   interline_append_raw{ V4L2_PIX_FMT_SRGGB16, pix.width, pix.height });
	EXPECT_EQ(video.format().sizeimage, pix.sizeimage);
	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	video.set(V4L2_CID_GAIN, 0);
	video.set(INTERLINE_CID_EXPOSURE_US, 1000);
	video.start();

	/* The exposure steps up, and both must show that in the same buffer. */
	const size_t green = middleOf(kGreyPatch, pix.width, pix.height) + 1;
	const auto levels = [&] {
		const std::vector<uint8_t> bytes = video.next().bytes;
		interline_raw_header header;
		EXPECT_EQ(bytes.size(), raw.offset + sizeof(header) + 2 * pix.sizeimage);
		std::memcpy(&header, &bytes.at(raw.offset), sizeof(header));
		uint16_t sample;
		std::memcpy(&sample, &bytes.at(raw.offset + sizeof(header) + 2 * green), 2);
		return std::pair<double, double>(bytes[green], sample - double(header.black_level));
	};
	const auto dim = levels();
	video.set(INTERLINE_CID_EXPOSURE_US, 8000);
	auto next = dim;
	for (unsigned i = 0; next.first < 1.5 * dim.first; i++) {
		ASSERT_LT(i, 20U);
		EXPECT_NEAR(next.second / dim.second, 1, 0.5);
		next = levels();
	}
	EXPECT_NEAR(next.second / dim.second, 8, 3);

	video.stop();
	video.setFormat(V4L2_PIX_FMT_GREY);
	video.start();
	EXPECT_EQ(video.next().bytes.size(), pix.sizeimage);
}

TEST_F(Node, GrantsEveryNumberOfBuffers)
{
	for (unsigned count = 2; count <= 32; count++)
		EXPECT_EQ(video.allocate(count), count);
}

TEST_F(Node, LeavesAHeldBufferAlone)
{
	skipSettling(video);
	video.start();
	const std::span<uint8_t> held = video.memory(video.dequeue().index);
	const std::vector<uint8_t> before(held.begin(), held.end());

	for (unsigned frame = 0; frame < 10; frame++)
		EXPECT_NE(video.next().bytes, before) << "noise makes each frame differ";
	EXPECT_TRUE(std::ranges::equal(held, before));
}

TEST_F(Node, GivesTheSameBytesByMmapDmabufAndRead)
{
	skipSettling(video);
	video.set(V4L2_CID_TEST_PATTERN, 1);
	video.start(2);
	const v4l2_buffer mapped = video.dequeue();
	const std::span<uint8_t> memory = video.memory(mapped.index);
	const std::vector<uint8_t> bars(memory.begin(), memory.end());
	ASSERT_NE(std::ranges::min(bars), std::ranges::max(bars));

	const v4l2_exportbuffer request{ .type = Video::kType,
					 .index = mapped.index,
					 .flags = O_RDWR };
	const int dmabuf = video.call(VIDIOC_EXPBUF, request).fd;
	void *address = mmap(nullptr, bars.size(), PROT_READ | PROT_WRITE, MAP_SHARED, dmabuf, 0);
	ASSERT_NE(address, MAP_FAILED);
	const std::span exported(static_cast<uint8_t *>(address), bars.size());
	EXPECT_TRUE(std::ranges::equal(exported, bars));

	/* As libcamera does: free the queue, and import what it exported. */
	video.stop();
	std::ranges::fill(exported, 0);
	video.call(VIDIOC_REQBUFS, v4l2_requestbuffers{ 1, Video::kType, V4L2_MEMORY_DMABUF });
	const v4l2_buffer imported{ .type = Video::kType,
				    .memory = V4L2_MEMORY_DMABUF,
				    .m = { .fd = dmabuf } };
	video.call(VIDIOC_QBUF, imported);
	video.call(VIDIOC_STREAMON, Video::kType);
	EXPECT_EQ(video.call(VIDIOC_DQBUF, imported).bytesused, bars.size());
	EXPECT_TRUE(std::ranges::equal(exported, bars));
	video.stop();
	munmap(address, bars.size());
	close(dmabuf);

	std::vector<uint8_t> copied(bars.size());
	EXPECT_EQ(read(video.fd(), copied.data(), copied.size()), std::ssize(bars));
	EXPECT_EQ(copied, bars);
}

TEST_F(Node, PollsAsReadableWhileReadHasLeftPartOfAFrame)
{
	/* So that no later frame can do the waking. */
	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	video.set(V4L2_CID_EXPOSURE_ABSOLUTE, 20000);

	std::vector<uint8_t> bytes(video.format().sizeimage);
	ASSERT_EQ(read(video.fd(), bytes.data(), 4096), 4096);
	EXPECT_EQ(video.poll(POLLIN, 0ms), POLLIN);
	EXPECT_EQ(read(video.fd(), bytes.data(), bytes.size()), std::ssize(bytes) - 4096);
	EXPECT_EQ(video.poll(POLLIN, 0ms), 0);
}

/*
 * The simulator's clock stands still on a busy host, so the intervals are checked on virtual time,
 * by Stream.StampsPicturesAtTheRateThatItStates.
 */
TEST_F(Node, StampsFramesOnTheMonotonicClock)
{
	auto last = now();
	video.start();

	/* The kernel would put stamps of an earlier clock a microsecond apart. */
	unsigned apart = 0;
	EXPECT_TRUE(eventually([&] {
		const v4l2_buffer buffer = video.next().buffer;
		EXPECT_EQ(buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK,
			  V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC);
		EXPECT_GT(timeOf(buffer), last);
		EXPECT_LT(timeOf(buffer), now());
		apart += timeOf(buffer) > last + periodOf(video) / 2;
		last = timeOf(buffer);
		return apart == 4;
	}));
}

TEST_F(Node, WaitsForTriggersWhateverBecomesOfTheDaemon)
{
	video.set(INTERLINE_CID_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	{
		/* The pin is pulsed meanwhile. */
		const DaemonTimeout timeout(4s);
		video.start(8);
		EXPECT_EQ(video.poll(POLLIN, 4500ms), 0);
	}
	const DaemonTimeout patient(kPatience);
	video.set(INTERLINE_CID_SOFTWARE_TRIGGER, 1);
	EXPECT_EQ(video.dequeue().sequence, 0U);

	daemon.process().stop(SIGKILL);
	for (unsigned press = 0; press < 5; press++)
		video.set(INTERLINE_CID_SOFTWARE_TRIGGER, 1);
	daemon.start();
	int64_t frames = 0;
	EXPECT_TRUE(eventually([&] {
		if (video.poll(POLLIN, 0ms)) {
			EXPECT_EQ(video.dequeue().sequence, ++frames);
		}
		return frames + video.get(INTERLINE_CID_MISSED_TRIGGERS) == 5;
	}));
	EXPECT_GT(frames, 0);
}

/* Had frames been kept for it, each round would find an older one. */
TEST_F(Node, GivesASlowReaderFreshFramesAndShowsTheLoss)
{
	video.start(2);
	EXPECT_TRUE(eventually([&] {
		const v4l2_buffer first = video.dequeue();
		const v4l2_buffer second = video.dequeue();
		std::this_thread::sleep_for(15 * periodOf(video));

		const auto asked = now();
		video.queue(first.index);
		video.queue(second.index);
		const v4l2_buffer next = video.next().buffer;
		return next.sequence > second.sequence + 2 &&
		       asked - timeOf(next) < 5 * periodOf(video);
	}));
}

TEST_F(Node, CostsNothingWhileNobodyStreams)
{
	const auto status = [] { return runInterline({ "status", "--json" }).out; };
	video.start();
	video.next();
	video.stop();
	ASSERT_TRUE(eventually([&] { return status().find("\"idle\"") != std::string::npos; }));

	const std::string before = status();
	const auto used = daemon.process().cpuTime();
	std::this_thread::sleep_for(4s);
	EXPECT_LT((daemon.process().cpuTime() - used) / 4s, 0.005);
	EXPECT_EQ(status(), before) << "frames were read";
}

TEST_F(Node, AbortsALongExposure)
{
	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	video.set(V4L2_CID_EXPOSURE_ABSOLUTE, 600000);
	video.setFormat(V4L2_PIX_FMT_GREY);
	video.start();
	ASSERT_EQ(video.poll(POLLIN, 2s), 0);

	const auto asked = now();
	video.stop();
	EXPECT_LT(now() - asked, 1s);

	/* The aborted frame would be white. */
	video.set(V4L2_CID_EXPOSURE_ABSOLUTE, 1);
	video.start();
	for (unsigned frame = 0; frame < 3; frame++)
		EXPECT_LT(meanLevel(video.picture(1)), 64);
	EXPECT_LT(now() - asked, 50s);
}

TEST_F(Node, LeavesTenMinutesOfExposureForAnAutomaticOne)
{
	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	video.set(V4L2_CID_EXPOSURE_ABSOLUTE, 6'000'000);
	video.setFormat(V4L2_PIX_FMT_RGB24);
	video.start();
	ASSERT_EQ(video.poll(POLLIN, 2s), 0);

	video.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_AUTO);
	ASSERT_EQ(video.poll(POLLIN, 30s), POLLIN);
	EXPECT_TRUE(showsScene(video.picture(3 * kSettlingFrames)));
}

TEST_F(Node, RunsBesideASecondCamera)
{
	const Daemon other({ .name = "other" });
	EXPECT_EQ(other.node(), "/dev/video1");
	Video second(other.node());
	second.set(V4L2_CID_HFLIP, 1);
	second.setFormat(V4L2_PIX_FMT_GREY);
	video.setFormat(V4L2_PIX_FMT_RGB24);

	video.start();
	second.start();
	EXPECT_TRUE(showsScene(video.picture(kSettlingFrames)));
	EXPECT_TRUE(
		showsScene(second.picture(kSettlingFrames), { .grey = true, .mirrored = true }));
	EXPECT_TRUE(showsScene(video.picture(5)));
}

TEST(Modes, FollowSizeAndIntervalUnlessTheMenuForcesOne)
{
	const Daemon daemon({ .sensor = "icx205ak" });
	Video video(daemon.node());
	skipSettling(video);
	const auto runningMode = [&] {
		video.start(2);
		video.dequeue();
		std::string status = runInterline({ "status", "--json" }).out;
		video.stop();
		return status;
	};
	EXPECT_EQ(enumerate(video).front(), (Choice{ V4L2_PIX_FMT_YUYV, 1392, 1040, 2, 15 }));
	EXPECT_EQ(video.format().height, 1040U);

	video.setFormat(V4L2_PIX_FMT_GREY, 320, 240);
	EXPECT_NE(runningMode().find("progressive"), std::string::npos);
	EXPECT_EQ(video.setInterval({ 1, 25 }).denominator, 30U);
	EXPECT_NE(runningMode().find("high-rate"), std::string::npos);

	video.set(INTERLINE_CID_READOUT_MODE, 1);
	EXPECT_EQ(video.format().width, 320U);
	EXPECT_EQ(video.setInterval({ 1, 30 }).denominator, 15U);
	for (const Choice &choice : enumerate(video))
		EXPECT_EQ(choice.denominator, 15U);

	video.allocate(2);
	EXPECT_EQ(video.attempt(VIDIOC_S_CTRL, v4l2_control{ INTERLINE_CID_READOUT_MODE, 2 }),
		  EBUSY);
}

TEST(Modes, ARateGoesWithTheApplicationThatStreamedAtIt)
{
	const Daemon daemon({ .sensor = "icx205ak" });
	const auto standing = [&] {
		const Video video(daemon.node());
		return std::pair(video.format().height, video.interval().denominator);
	};
	const auto choose = [&](uint32_t fourcc, unsigned width, unsigned height, bool stream) {
		Video video(daemon.node());
		video.setFormat(fourcc, width, height);
		ASSERT_EQ(video.setInterval({ 1, 30 }).denominator, 30U);
		if (stream) {
			video.start();
			video.stop();
		}
	};

	choose(V4L2_PIX_FMT_SRGGB8, 1392, 256, true);
	EXPECT_EQ(standing(), std::pair(1040U, 15U)) << "only the fast mode has that size";
	choose(V4L2_PIX_FMT_YUYV, 320, 240, true);
	EXPECT_EQ(standing(), std::pair(240U, 15U));

	/* As v4l2-ctl --set-parm does, for those who cannot ask. */
	choose(V4L2_PIX_FMT_YUYV, 320, 240, false);
	choose(V4L2_PIX_FMT_GREY, 320, 240, true);
	EXPECT_EQ(standing(), std::pair(240U, 30U));
}

TEST(Modes, ARawRequestGetsTheFullPictureUnlessItNamesAnother)
{
	const Daemon daemon({ .sensor = "icx205ak" });
	const Video video(daemon.node());
	for (const uint32_t fourcc :
	     { V4L2_PIX_FMT_SRGGB16, V4L2_PIX_FMT_SRGGB8, V4L2_PIX_FMT_Y16 }) {
		const auto heightFor = [&](uint32_t width, uint32_t height) {
			const v4l2_format asked{ Video::kType,
						 { .pix = { width, height, fourcc } } };
			const v4l2_pix_format given = video.call(VIDIOC_TRY_FMT, asked).fmt.pix;
			EXPECT_EQ(given.pixelformat, fourcc);
			return given.height;
		};
		EXPECT_EQ(heightFor(0, 0), 1040U);
		EXPECT_EQ(heightFor(640, 480), 1040U);
		EXPECT_EQ(heightFor(1392, 250), 256U);
	}
}

TEST(Modes, AnAppendedRawFrameMustBeOfThePicturesOwn)
{
	const Daemon daemon({ .sensor = "icx205ak" });
	Video video(daemon.node());
	skipSettling(video);
	const auto append = [&](uint32_t fourcc, unsigned width, unsigned height) {
		return video.attempt(INTERLINE_VIDIOC_APPEND_RAW,
				     interline_append_raw{ fourcc, width, height });
	};

	video.setFormat(V4L2_PIX_FMT_Y16);
	EXPECT_EQ(append(V4L2_PIX_FMT_Y16, 1392, 1040), EINVAL) << "raw after raw";
	video.setFormat(V4L2_PIX_FMT_GREY, 320, 240);
	EXPECT_EQ(append(V4L2_PIX_FMT_GREY, 1392, 1040), EINVAL) << "not raw";
	EXPECT_EQ(append(V4L2_PIX_FMT_Y16, 1392, 256), EINVAL) << "another rate";
	EXPECT_EQ(append(V4L2_PIX_FMT_Y16, 1392, 1040), 0);
	EXPECT_EQ(video.attempt(VIDIOC_S_PARM,
				v4l2_streamparm{ Video::kType, { { .timeperframe = { 1, 30 } } } }),
		  EBUSY);

	/* A low crop offers the first mode at this rate too, but then it reads only a band. */
	video.set(INTERLINE_CID_CROP_HEIGHT, 100);
	video.setFormat(V4L2_PIX_FMT_GREY, 320, 240);
	video.setInterval({ 1, 30 });
	EXPECT_EQ(append(V4L2_PIX_FMT_Y16, 1392, 1040), EINVAL);
	EXPECT_EQ(append(V4L2_PIX_FMT_Y16, 1392, 256), 0);
	video.start(2);
	video.dequeue();
	EXPECT_NE(runInterline({ "status", "--json" }).out.find("high-rate"), std::string::npos);
}

TEST(Modes, GiveFieldsAsPicturesOrInterlaced)
{
	const Daemon daemon({ .sensor = "icx639bka" });
	Video video(daemon.node());
	skipSettling(video);
	EXPECT_EQ(video.format().width, 768U);
	EXPECT_EQ(video.format().field, V4L2_FIELD_NONE);

	video.setFormat(V4L2_PIX_FMT_GREY);
	EXPECT_EQ(video.setInterval({ 1, 50 }).denominator, 50U);
	video.start();
	const Video::Frame first = video.next();
	const Video::Frame second = video.next();
	EXPECT_EQ(second.buffer.sequence, 1U);
	EXPECT_GT(timeOf(second.buffer), timeOf(first.buffer));
	EXPECT_NE(first.bytes, second.bytes);
	video.stop();

	const v4l2_pix_format pix = video.setFormat(V4L2_PIX_FMT_GREY, 0, 0, V4L2_FIELD_INTERLACED);
	EXPECT_TRUE(V4L2_FIELD_IS_INTERLACED(pix.field));
	video.start();
	EXPECT_EQ(video.dequeue().field, pix.field);
	video.stop();

	const v4l2_pix_format raw = video.setFormat(V4L2_PIX_FMT_Y16);
	EXPECT_EQ(std::tuple(raw.width, raw.height, raw.colorspace),
		  std::tuple(752U, 582U, V4L2_COLORSPACE_RAW));
}

} /* namespace */

} /* namespace interline::test */
