/* SPDX-License-Identifier: MIT */
/* Several streams at once, asked for as picamera2 and rpicam-apps ask. */

#include <array>
#include <cmath>
#include <cstring>

#include <gtest/gtest.h>
#include <libcamera/control_ids.h>
#include <libcamera/formats.h>

#include "base/srgb.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"
#include "tests/vm/libcamera/client.h"
#include "tests/vm/module.h"

namespace interline::test {

namespace {

using namespace libcamera;
namespace pixels = libcamera::formats;
using enum StreamRole;
using Bytes = std::vector<uint8_t>;
using Colour = std::array<double, 3>;

/* BT.601. */
Colour fromYuv(double y, double u, double v, bool fullRange)
{
	const double luma = fullRange ? y : (y - 16) * 255 / 219;
	const double chroma = fullRange ? 1 : 255.0 / 224;
	const double red = luma + 1.402 * (v - 128) * chroma;
	const double blue = luma + 1.772 * (u - 128) * chroma;
	return { red, (luma - 0.299 * red - 0.114 * blue) / 0.587, blue };
}

/* As drm_fourcc.h lays the formats out, by nothing but what the configuration says. */
Colour pixelAt(size_t x, size_t y, const StreamConfiguration &stream, const Bytes &bytes)
{
	const size_t stride = stream.stride;
	const size_t chroma = stride * stream.size.height;
	const auto at = [&](size_t column) -> double { return bytes.at(y * stride + column); };
	const bool full = stream.colorSpace->range == ColorSpace::Range::Full;

	switch (stream.pixelFormat) {
	case pixels::XBGR8888:
		return { at(4 * x), at(4 * x + 1), at(4 * x + 2) };
	case pixels::XRGB8888:
		return { at(4 * x + 2), at(4 * x + 1), at(4 * x) };
	case pixels::BGR888:
		return { at(3 * x), at(3 * x + 1), at(3 * x + 2) };
	case pixels::RGB888:
		return { at(3 * x + 2), at(3 * x + 1), at(3 * x) };
	case pixels::YUYV:
		return fromYuv(at(2 * x), at(2 * x + 1), at(2 * x + 3), full);
	case pixels::NV12:
		return fromYuv(at(x), bytes.at(chroma + y / 2 * stride + x),
			       bytes.at(chroma + y / 2 * stride + x + 1), full);
	case pixels::YUV420:
		return fromYuv(at(x), bytes.at(chroma + y / 2 * stride / 2 + x / 2),
			       bytes.at(chroma * 5 / 4 + y / 2 * stride / 2 + x / 2), full);
	default:
		return fromYuv(at(x), 128, 128, full);
	}
}

/* The mean of 16 pixels in its middle. */
Colour colourOf(Patch patch, const StreamConfiguration &stream, const Bytes &bytes)
{
	const auto [width, height] = stream.size;
	const size_t middle = middleOf(patch, width, height);
	Colour mean{};
	for (size_t n = 0; n < 16; n++) {
		const Colour pixel = pixelAt(middle % width + n % 4 * 2 - 4,
					     middle / width + n / 4 * 2 - 4, stream, bytes);
		for (size_t i = 0; i < 3; i++)
			mean[i] += pixel[i] / 16;
	}
	return mean;
}

/* What a reader of DNG files makes of an RGGB frame and its metadata. */
Colour developed(Patch patch, Size size, const Bytes &raw, const ControlList &metadata)
{
	const double black = (*metadata.get(controls::SensorBlackLevels))[0];
	const auto gains = *metadata.get(controls::ColourGains);
	const auto matrix = *metadata.get(controls::ColourCorrectionMatrix);
	const auto level = [&](size_t offset) {
		uint16_t sample;
		const size_t corner = middleOf(patch, size.width, size.height);
		std::memcpy(&sample, &raw.at(2 * (corner + offset)), sizeof(sample));
		return sample - black;
	};

	const Colour seen{ level(0) * gains[0], level(1), level(size.width + 1) * gains[1] };
	Colour linear{};
	for (size_t i = 0; i < matrix.size(); i++)
		linear[i / 3] += matrix[i] * seen[i % 3];
	return linear;
}

void request(StreamConfiguration &stream, PixelFormat format, Size size, ColorSpace space)
{
	stream.pixelFormat = format;
	stream.size = size;
	stream.colorSpace = space;
}

class Streams : public testing::Test
{
protected:
	Daemon daemon;
	Client client;
};

TEST_F(Streams, APictureComesWithItsRawFrameAndHowToDevelopIt)
{
	CameraConfiguration &config = client.choose({ Viewfinder, Viewfinder, Raw });
	request(config.at(0), pixels::XBGR8888, { 640, 480 }, ColorSpace::Srgb);
	request(config.at(1), pixels::YUV420, { 320, 240 }, ColorSpace::Sycc);
	request(config.at(2), pixels::SBGGR8, { 640, 480 }, ColorSpace::Raw);
	EXPECT_EQ(config.validate(), CameraConfiguration::Adjusted);
	EXPECT_EQ(config.validate(), CameraConfiguration::Valid);
	EXPECT_EQ(config.at(0).toString(), "176x132-XBGR8888");
	EXPECT_EQ(config.at(1).toString(), "176x132-YUV420");
	ASSERT_EQ(config.at(2).toString(), "176x132-SRGGB16");

	client.start({}, Client::OwnBuffers{});
	const Client::Frame frame = client.skip(kSettlingFrames);
	formats::Picture picture{ 176, 132 };
	for (size_t i = 0; i < frame.streams[0].size(); i++) {
		if (i % 4 < 3 && i % config.at(0).stride < 4 * picture.width)
			picture.rgb.push_back(frame.streams[0][i]);
	}
	EXPECT_TRUE(showsScene(picture));

	/* Each colour in linear light, against the grey patch's green. */
	const auto fromRaw = [&](Patch patch) {
		return developed(patch, config.at(2).size, frame.streams[2], frame.metadata);
	};
	const auto shown = [&](Patch patch, size_t i) {
		return linearFromSrgb(colourOf(patch, config.at(0), frame.streams[0])[i] / 255);
	};
	for (const Patch patch : { kRedPatch, kBluePatch, kGreyPatch, kBlackPatch }) {
		for (size_t i = 0; i < 3; i++) {
			const double wanted = shown(patch, i) / shown(kGreyPatch, 1);
			EXPECT_NEAR(fromRaw(patch)[i] / fromRaw(kGreyPatch)[1], wanted,
				    0.1 + 0.15 * wanted)
				<< patch.column << "," << patch.row << " channel " << i;
		}
	}
	EXPECT_TRUE(frame.metadata.get(controls::DigitalGain));

	/* One that is too small is never written to. */
	client.stop();
	client.start({}, Client::OwnBuffers{ .bytesShort = 1 });
	EXPECT_TRUE(client.next().cancelled);

	client.stop();
	Video video(daemon.node());
	video.start(1);
	EXPECT_EQ(video.next().bytes.size(), video.format().sizeimage) << "the raw frame stayed";
}

TEST_F(Streams, ASecondPictureHasAnyFormatAndASmallerSize)
{
	std::vector<std::pair<PixelFormat, ColorSpace>> kinds{ { pixels::YUV420,
								 ColorSpace::Sycc } };
	for (const PixelFormat &format : client.choose(Viewfinder).at(0).formats().pixelformats())
		kinds.emplace_back(format, ColorSpace::Rec709);
	EXPECT_EQ(kinds.size(), 9U);

	/* So that the first frame comes at once. */
	ControlList manual;
	manual.set(controls::ExposureTime, 8000);
	manual.set(controls::AnalogueGain, 1.0F);

	for (const auto &[format, space] : kinds) {
		CameraConfiguration &config = client.choose({ Viewfinder, StillCapture });
		const StreamConfiguration &small = config.at(0);
		request(config.at(0), format, { 133, 91 }, space);
		client.start(manual);
		ASSERT_EQ(small.toString(), "132x90-" + format.toString());
		EXPECT_EQ(small.colorSpace == ColorSpace::Sycc,
			  space == ColorSpace::Sycc || format == pixels::R8);

		const Client::Frame frame = client.next();
		ASSERT_EQ(frame.streams[0].size(), small.frameSize);
		for (const Patch patch : { kRedPatch, kBluePatch, kWhitePatch, kBlackPatch }) {
			Colour wanted = colourOf(patch, config.at(1), frame.streams[1]);
			if (format == pixels::R8)
				wanted.fill(0.299 * wanted[0] + 0.587 * wanted[1] +
					    0.114 * wanted[2]);
			for (size_t i = 0; i < 3; i++)
				EXPECT_NEAR(colourOf(patch, small, frame.streams[0])[i], wanted[i],
					    4)
					<< format << " channel " << i;
		}
		client.stop();
	}
}

TEST_F(Streams, AreAllCancelledWhenTheCameraGoes)
{
	client.choose({ StillCapture, Raw }).at(0).bufferCount = 4;
	ControlList slow;
	slow.set(controls::ExposureTime, 60'000'000);
	client.start(slow);
	daemon.process().stop(SIGKILL);
	unbindCamera("test");
	for (unsigned i = 0; i < 4; i++)
		EXPECT_TRUE(client.next().cancelled);
}

TEST(StreamsAfterAV4l2Application, AreWholeAndFreeRunningButStayBinned)
{
	const Daemon daemon;
	Video video(daemon.node());
	video.set(INTERLINE_CID_BINNING, 2);
	video.set(INTERLINE_CID_CROP_WIDTH, 64);
	video.set(INTERLINE_CID_RAW_CROP, 1);
	video.set(INTERLINE_CID_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);

	Client client;
	EXPECT_EQ(video.get(INTERLINE_CID_RAW_CROP), 1) << "merely by finding the camera";
	client.choose({ StillCapture, Raw });
	client.start();
	EXPECT_EQ(client.next().streams[1].size(), 2U * 88 * 66);
}

TEST(StreamsOfTwoModes, TheRawSizeChoosesTheModeAndThatLimitsThePicture)
{
	const Daemon daemon({ .sensor = "icx205ak", .arguments = { "--prefer", "sharp" } });
	Client client;
	const auto granted = [&](Size raw) {
		CameraConfiguration &config = client.choose({ Raw, Viewfinder, Raw });
		config.at(0).size = raw;
		config.at(1).size = { 640, 480 };
		EXPECT_EQ(client.configure(), 0);
		EXPECT_EQ(config.size(), 2U);

		const ControlInfo &limits =
			client.camera().controls().at(&controls::FrameDurationLimits);
		return config.at(0).size.toString() + " " + config.at(1).size.toString() + " " +
		       limits.min().toString();
	};
	EXPECT_EQ(granted({ 640, 480 }), "1392x1040 640x480 133333");
	EXPECT_EQ(granted({ 1392, 256 }), "1392x256 320x240 33333");

	client.start();
	EXPECT_EQ(client.next().streams[0].size(), 2U * 1392 * 256);
}

} /* namespace */

} /* namespace interline::test */
