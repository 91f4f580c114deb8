/* SPDX-License-Identifier: MIT */
/* The pipeline handler, through libcamera's public interface. */

#include <atomic>
#include <cmath>
#include <cstring>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <set>
#include <thread>
#include <utility>

#include <gtest/gtest.h>
#include <libcamera/control_ids.h>
#include <libcamera/formats.h>
#include <libcamera/property_ids.h>
#include <libcamera/transform.h>
#include <libcamera/version.h>

#include "tests/support/sensors.h"
#include "tests/vm/harness/daemon.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/harness/video.h"
#include "tests/vm/libcamera/client.h"
#include "tests/vm/module.h"

namespace interline::test {

namespace {

using namespace libcamera;
using namespace std::chrono_literals;
namespace pixels = libcamera::formats;

/* From libcamera 0.2, a configuration has an orientation in place of a transform. */
#if LIBCAMERA_VERSION_MAJOR > 0 || LIBCAMERA_VERSION_MINOR >= 2
void turn(CameraConfiguration &config, Transform transform)
{
	config.orientation = Orientation::Rotate0 * transform;
}

Transform turnOf(const CameraConfiguration &config)
{
	return config.orientation / Orientation::Rotate0;
}
#else
void turn(CameraConfiguration &config, Transform transform)
{
	config.transform = transform;
}

Transform turnOf(const CameraConfiguration &config)
{
	return config.transform;
}
#endif

constexpr Size kTiny{ 176, 132 };
constexpr unsigned kBuffers = 4;
/* Enough for a request to pass through the queue, and its exposure through the sensor. */
constexpr unsigned kLatency = 3 * kBuffers;

template<typename T, typename Value>
ControlList with(const Control<T> &control, const Value &value, ControlList list = {})
{
	list.set(control, value);
	return list;
}

ControlList manual(int32_t microseconds, float gain)
{
	return with(controls::AeEnable, false,
		    with(controls::ExposureTime, microseconds, with(controls::AnalogueGain, gain)));
}

double rawLevel(const Client::Frame &frame, Patch patch)
{
	const formats::Picture &raw = frame.picture;
	uint16_t tile[2];
	std::memcpy(tile, &raw.rgb.at(2 * middleOf(patch, raw.width, raw.height)), sizeof(tile));
	return tile[0] + tile[1];
}

/* Requests that were complete before a failure come first. */
void expectCancellation(Client &client)
{
	unsigned good = 0;
	while (!client.next().cancelled)
		ASSERT_LE(++good, kLatency);
}

void expectIdle()
{
	const std::clock_t before = std::clock();
	std::this_thread::sleep_for(500ms);
	EXPECT_LT(std::clock() - before, CLOCKS_PER_SEC / 10) << "the handler spins";
}

class Handler : public testing::Test
{
protected:
	Daemon daemon;
	Client client;
};

TEST_F(Handler, DescribesTheSensor)
{
	const ControlList &list = client.camera().properties();
	EXPECT_EQ(list.get(properties::Model), "tiny");
	EXPECT_EQ(list.get(properties::Location), properties::CameraLocationExternal);
	EXPECT_EQ(list.get(properties::PixelArraySize), kTiny);
	EXPECT_EQ(list.get(properties::UnitCellSize), Size(4650, 4650));
	EXPECT_EQ(list.get(properties::draft::ColorFilterArrangement), properties::draft::RGGB);

	const ControlInfoMap &ranges = client.camera().controls();
	const Video video(daemon.node());
	EXPECT_EQ(ranges.at(&controls::ExposureTime).min().get<int32_t>(),
		  video.describe(INTERLINE_CID_EXPOSURE_US).minimum);
	EXPECT_EQ(ranges.at(&controls::ExposureTime).max().get<int32_t>(), INT32_MAX);
	EXPECT_EQ(ranges.at(&controls::AnalogueGain).min().get<float>(), 1);
	EXPECT_EQ(ranges.at(&controls::ExposureValue).min().get<float>(), -2);
	EXPECT_EQ(ranges.at(&controls::Contrast).def().get<float>(), 1);
}

TEST_F(Handler, EachRoleHasItsFormat)
{
	const std::pair<StreamRole, PixelFormat> roles[] = {
		{ StreamRole::Viewfinder, pixels::YUYV },
		{ StreamRole::VideoRecording, pixels::NV12 },
		{ StreamRole::StillCapture, pixels::BGR888 },
		{ StreamRole::Raw, pixels::SRGGB16 },
	};
	for (const auto &[role, format] : roles) {
		const StreamConfiguration &stream = client.choose(role).at(0);
		EXPECT_EQ(stream.pixelFormat, format);
		EXPECT_EQ(stream.size, kTiny);
		EXPECT_EQ(stream.colorSpace == ColorSpace::Raw, role == StreamRole::Raw);

		client.start();
		const Client::Frame frame = client.next();
		EXPECT_EQ(frame.picture.rgb.size(), stream.stride * kTiny.height) << format;
		client.stop();
	}
}

TEST_F(Handler, AdjustsWhatItCannotDo)
{
	CameraConfiguration &config = client.choose(StreamRole::Viewfinder);
	StreamConfiguration &stream = config.at(0);

	stream.pixelFormat = pixels::MJPEG;
	stream.size = { 161, 99 };
	stream.bufferCount = 1000;
	turn(config, Transform::Rot90);
	EXPECT_EQ(config.validate(), CameraConfiguration::Adjusted);
	EXPECT_EQ(stream.toString(), "160x120-YUYV");
	EXPECT_EQ(stream.bufferCount, 32U);
	EXPECT_EQ(turnOf(config), Transform::Identity);
	EXPECT_EQ(config.validate(), CameraConfiguration::Valid);

	stream.pixelFormat = pixels::SRGGB10_CSI2P;
	turn(config, Transform::HFlip);
	EXPECT_EQ(config.validate(), CameraConfiguration::Adjusted);
	EXPECT_EQ(stream.toString(), "176x132-SRGGB16");
	EXPECT_EQ(turnOf(config), Transform::Identity);
}

TEST_F(Handler, Flips)
{
	for (const bool mirrored : { true, false }) {
		turn(client.choose(StreamRole::StillCapture),
		     mirrored ? Transform::HFlip : Transform::VFlip);
		client.start();
		EXPECT_TRUE(showsScene(client.skip(kSettlingFrames).picture,
				       { .mirrored = mirrored, .upsideDown = !mirrored }));
		client.stop();
	}
}

TEST_F(Handler, CropsAndTellsForEachFrame)
{
	const Rectangle blue(50, 50, 32, 32);
	EXPECT_EQ(client.camera().properties().get(properties::ScalerCropMaximum),
		  Rectangle(kTiny));
	client.start();
	EXPECT_EQ(client.camera().controls().at(&controls::ScalerCrop).min().get<Rectangle>().width,
		  32U);
	client.skip(kSettlingFrames);

	Client::Frame frame = client.next(with(controls::ScalerCrop, blue));
	for (unsigned i = 0; frame.metadata.get(controls::ScalerCrop) != blue; i++) {
		ASSERT_LT(i, kLatency);
		EXPECT_EQ(frame.metadata.get(controls::ScalerCrop), Rectangle(kTiny));
		EXPECT_TRUE(showsScene(frame.picture));
		frame = client.next();
	}
	EXPECT_TRUE(showsOnly(frame.picture, kBluePatch));

	client.stop();
	client.start();
	EXPECT_TRUE(showsScene(client.skip(kSettlingFrames).picture));
}

TEST_F(Handler, ALowCropAllowsAShorterFrame)
{
	ControlList list = with(controls::ScalerCrop, Rectangle(50, 50, 32, 32));
	list.set(controls::FrameDurationLimits, { int64_t{ 50000 }, int64_t{ 50000 } });
	client.start(list);
	EXPECT_EQ(Video(daemon.node()).interval().denominator, 20U);
	EXPECT_TRUE(showsOnly(client.skip(kSettlingFrames).picture, kBluePatch));
}

/* Each raw frame is as bright as its own metadata says, though gain is digital on this board. */
TEST_F(Handler, MetadataBelongsToItsFrame)
{
	client.choose(StreamRole::Raw);
	client.start(manual(4000, 1));

	double sensitivity = 0;
	int64_t lastTime = 0;
	std::set<long> milliseconds;
	for (unsigned i = 0; i < 3 * kLatency; i++) {
		const Client::Frame frame = client.next(i == 0		? manual(8000, 1)
							: i == kLatency ? manual(1000, 2)
									: ControlList());
		const int32_t exposure = frame.metadata.get(controls::ExposureTime).value_or(0);
		const float gain = frame.metadata.get(controls::AnalogueGain).value_or(0);
		const int64_t time = frame.metadata.get(controls::SensorTimestamp).value_or(0);
		milliseconds.insert(std::lround(exposure / 1000.0));

		const double signal = rawLevel(frame, kWhitePatch) - rawLevel(frame, kBlackPatch);
		if (i == 0)
			sensitivity = signal / (exposure * gain);
		EXPECT_NEAR(signal / (exposure * gain) / sensitivity, 1, 0.2) << "frame " << i;

		EXPECT_NEAR(frame.buffer.timestamp - time, exposure * 1000.0, 1000);
		EXPECT_GT(time, std::exchange(lastTime, time));
	}
	EXPECT_EQ(milliseconds, (std::set<long>{ 1, 4, 8 }));
}

TEST_F(Handler, ControlsLeaveEarlierRequestsAlone)
{
	client.start();
	client.skip(kSettlingFrames);

	Client::Frame frame = client.next(
		with(controls::draft::TestPatternMode, controls::draft::TestPatternModeColorBars));
	for (; frame.controls.empty(); frame = client.next())
		EXPECT_TRUE(showsScene(frame.picture));
	EXPECT_FALSE(showsScene(client.skip(kLatency).picture));
}

TEST_F(Handler, ControlsReachTheNodeInItsUnitsUntilTheNextConfiguration)
{
	ControlList list = manual(1234, 2);
	list.set(controls::AwbEnable, false);
	list.set(controls::ColourTemperature, 3200);
	list.set(controls::ExposureValue, -1.5F);
	list.set(controls::Brightness, -0.25F);
	list.set(controls::Contrast, 1e30F);
	list.set(controls::Saturation, NAN);
	list.set(controls::Sharpness, 2.0F);
	list.set(controls::draft::NoiseReductionMode, controls::draft::NoiseReductionModeOff);
	client.start(list);
	const ControlList metadata = client.next().metadata;
	EXPECT_EQ(metadata.get(controls::ColourTemperature), 3200);
	EXPECT_NEAR(metadata.get(controls::AnalogueGain).value_or(0), 2, 0.01);

	const Video video(daemon.node());
	EXPECT_EQ(video.get(INTERLINE_CID_EXPOSURE_US), 1234);
	EXPECT_EQ(video.get(V4L2_CID_GAIN), 602);
	const std::pair<uint32_t, int> changed[] = {
		{ V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL },
		{ V4L2_CID_AUTO_WHITE_BALANCE, 0 },
		{ V4L2_CID_AUTO_EXPOSURE_BIAS, 1 },
		{ V4L2_CID_BRIGHTNESS, -25 },
		{ V4L2_CID_CONTRAST, 200 },
		{ V4L2_CID_SATURATION, 0 },
		{ V4L2_CID_SHARPNESS, 200 },
		{ INTERLINE_CID_NOISE_REDUCTION, 0 },
	};
	for (const auto &[id, value] : changed)
		EXPECT_EQ(video.get(id), value) << video.describe(id).name;

	client.next(with(controls::AnalogueGain, 0.0F));
	client.skip(kBuffers);
	EXPECT_EQ(video.get(V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_SHUTTER_PRIORITY);

	client.stop();
	ASSERT_EQ(client.configure(), 0);
	for (const auto &[id, value] : changed)
		EXPECT_EQ(video.get(id), video.describe(id).default_value)
			<< video.describe(id).name;
}

TEST_F(Handler, TakesTurnsWithV4l2Applications)
{
	Video video(daemon.node());
	video.set(V4L2_CID_BRIGHTNESS, 50);
	video.start();
	EXPECT_EQ(client.configure(), -EBUSY);
	EXPECT_EQ(video.get(V4L2_CID_BRIGHTNESS), 50);

	video.stop();
	client.start();
	EXPECT_TRUE(showsScene(client.skip(kSettlingFrames).picture));

	client.stop();
	video.start();
	EXPECT_FALSE(video.next().bytes.empty());
}

TEST_F(Handler, OutlastsARestartOfTheDaemon)
{
	const DaemonTimeout timeout(kPatience);
	client.start();
	client.next();
	daemon.process().stop(SIGKILL);
	daemon.start();
	EXPECT_TRUE(showsScene(client.skip(kBuffers + kSettlingFrames).picture));
}

TEST_F(Handler, CancelsRequestsWhenTheDaemonStaysAway)
{
	client.start();
	client.next();
	{
		const DaemonTimeout timeout(DaemonTimeout::kShortest);
		daemon.process().stop(SIGKILL);
		expectCancellation(client);
		expectIdle();

		client.stop();
		EXPECT_THROW(client.start(), std::system_error);
	}
	daemon.start();
	client.start();
	EXPECT_TRUE(showsScene(client.skip(kSettlingFrames).picture));
}

TEST_F(Handler, FollowsCamerasThatComeAndGo)
{
	const Daemon second({ .name = "second" });
	EXPECT_TRUE(eventually([&] { return bool(client.manager().get("interline/second")); }));

	/* So that requests are waiting when the camera goes. */
	client.start(manual(60'000'000, 1));
	daemon.process().stop(SIGKILL);
	unbindCamera("test");
	for (unsigned i = 0; i < kBuffers; i++)
		EXPECT_TRUE(client.next().cancelled);
	EXPECT_TRUE(eventually([&] { return !client.manager().get(kCameraId); }));
	expectIdle();
}

/* libcamera may hear of a removal before the stream fails. Here the stream never does. */
TEST_F(Handler, CancelsRequestsWhenUdevTellsOfARemovalFirst)
{
	std::atomic<unsigned> cancelled = 0;
	client.camera().requestCompleted.connect(this, [&](Request *request) {
		cancelled += request->status() == Request::RequestCancelled;
		/* Too late, if it was cancelled, but the application cannot know that yet. */
		request->reuse(Request::ReuseBuffers);
		client.camera().queueRequest(request);
	});
	client.start();

	const std::filesystem::path node = daemon.mediaNode();
	std::ofstream("/sys/bus/media/devices" / node.filename() / "uevent") << "remove";
	EXPECT_TRUE(eventually([&] { return !client.manager().get(kCameraId); }));
	expectIdle();
	EXPECT_EQ(cancelled, kBuffers);
	client.camera().requestCompleted.disconnect(this);
}

/* At this rate the daemon gives a stream's second frame, too early for its own metering. */
TEST(HandlerOfASlowSensor, ExposesAStillAsItsPreview)
{
	const Daemon daemon({ .sensor = tinySensor(6) });
	Client client;
	const ControlList dark = with(controls::ExposureValue, -2.0F);
	const auto light = [](const Client::Frame &frame) {
		return *frame.metadata.get(controls::ExposureTime) *
		       *frame.metadata.get(controls::AnalogueGain);
	};

	client.start(dark);
	const double first = light(client.next());
	const double settled = light(client.skip(4));
	ASSERT_GT(first / settled, 2);
	client.stop();

	client.start(dark);
	EXPECT_NEAR(light(client.next()) / settled, 1, 0.3);
	EXPECT_EQ(Video(daemon.node()).get(V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_AUTO);
}

TEST(HandlerOfAnInterlacedSensor, GivesItsMosaicAsGreyAndChoosesARate)
{
	const Daemon daemon({ .sensor = "icx077ak" });
	Client client;
	EXPECT_FALSE(client.camera().properties().get(properties::draft::ColorFilterArrangement));

	EXPECT_EQ(client.choose(StreamRole::Raw).at(0).pixelFormat.fourcc(),
		  v4l2_fourcc('R', '1', '6', ' '));
	client.start();
	const Client::Frame frame = client.next();
	EXPECT_GT(rawLevel(frame, kWhitePatch), 1.5 * rawLevel(frame, kBlackPatch));
	client.stop();

	client.choose(StreamRole::Viewfinder);
	const auto rateWithin = [&](int64_t shortest, int64_t longest) {
		ControlList list;
		list.set(controls::FrameDurationLimits, { shortest, longest });
		client.start(list);
		const v4l2_fract interval = Video(daemon.node()).interval();
		client.stop();
		return interval.denominator / interval.numerator;
	};
	EXPECT_EQ(rateWithin(1000, 1000), 50U);
	EXPECT_EQ(rateWithin(0, 0), 25U);
	EXPECT_EQ(rateWithin(1000, 30000), 50U);
	EXPECT_EQ(rateWithin(1000, 100000), 25U);
}

TEST(HandlerOfAMonochromeSensor, HasNoColourControls)
{
	const Daemon daemon({ .sensor = exampleSensorFile() });
	Client client;
	EXPECT_EQ(client.camera().properties().get(properties::draft::ColorFilterArrangement),
		  properties::draft::MONO);
	for (const ControlId *id : std::initializer_list<const ControlId *>{
		     &controls::AwbEnable, &controls::ColourTemperature, &controls::Saturation })
		EXPECT_EQ(client.camera().controls().count(id), 0U) << id->name();

	client.start();
	const Client::Frame frame = client.next();
	EXPECT_TRUE(frame.metadata.get(controls::ExposureTime));
	EXPECT_FALSE(frame.metadata.get(controls::ColourTemperature));
}

} /* namespace */

} /* namespace interline::test */
