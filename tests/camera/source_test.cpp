/* SPDX-License-Identifier: MIT */
/* Frames from a healthy board: their settings, their order and their time. */

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <thread>

#include <gtest/gtest.h>

#include "base/time.h"
#include "camera/board/converter.h"
#include "camera/board/converter_chip.h"
#include "camera/camera.h"
#include "daemon/service/shared_source.h"
#include "sensor_db/database.h"
#include "tests/camera/fixtures.h"
#include "tests/support/files.h"
#include "tests/support/refusal.h"

namespace interline::test {

using namespace std::chrono_literals;

namespace {

TEST(BoardSource, FramesAreNumberedAndTimedByTheSensor)
{
	for (const Sensor *sensor : { &tinySensor(), &tinyInterlacedSensor() }) {
		TestBoard bench(*sensor);
		const double period = bench.mode.frameClocks() / sensor->device.pixelClock;

		bench.start();
		const auto first = bench.current().timestamp;
		for (uint32_t sequence = 1; sequence < 20; sequence++) {
			const RawFrame &frame = bench.current();
			EXPECT_EQ(frame.sequence, sequence);
			EXPECT_NEAR(toSeconds(frame.timestamp - first), sequence * period, 2e-6);
			EXPECT_LT(frame.timestamp, bench.simulator.now());
		}

		const Health health = bench.source.health();
		EXPECT_EQ(health.state, Health::State::Streaming);
		EXPECT_NEAR(health.frameRate, 1 / period, 0.1);
		EXPECT_EQ(health.drops + health.streamErrors + health.recoveries, 0U);
	}
}

TEST(BoardSource, TheSensorIsPoweredOnlyDuringARun)
{
	TestBoard bench;

	EXPECT_TRUE(bench.source.probe());
	EXPECT_FALSE(bench.simulator.powered());
	bench.start();
	EXPECT_TRUE(bench.simulator.powered());
	bench.source.stop();
	EXPECT_FALSE(bench.simulator.powered());
	EXPECT_EQ(bench.source.health().state, Health::State::Idle);
}

TEST(BoardSource, AModeThatBreaksALimitIsRefusedBeforeAnyRailRises)
{
	TestBoard bench(
		parseSensor(replaced(tinySensorText(), "[100, 136]", "[100, 110]"), "short.yaml"));

	EXPECT_PRED_FORMAT2(testing::IsSubstring, "readout", refusal([&] { bench.start(); }));
	EXPECT_FALSE(bench.simulator.powered());
}

TEST(BoardSource, ABlankFpgaGetsItsBitstreamAndNoOther)
{
	sim::BoardOptions options = quietOptions(tinySensor());
	options.bitstream = someBitstream();

	TestBoard wrong(tinySensor(), options);
	wrong.board->editSpec().bitstream[4500] ^= 1;
	EXPECT_FALSE(wrong.source.probe());
	EXPECT_PRED_FORMAT2(testing::IsSubstring, "CDONE", wrong.source.health().lastFault);

	TestBoard right(tinySensor(), options);
	right.start();
	EXPECT_GT(right.meanLevel(right.current()), 500);
}

class Converters : public testing::TestWithParam<ConverterType>
{
};

/* In volts at the sensor for each second, every frame of every converter says the same. */
TEST_P(Converters, EachFrameTellsTheSettingsThatMadeIt)
{
	const auto rate = [](const TestBoard &bench, const RawFrame &frame) {
		return bench.meanLevel(frame) * bench.source.info().format.voltsPerCode /
		       (frame.exposure * frame.analogueGain);
	};

	for (const Sensor *sensor : { &tinySensor(), &tinyInterlacedSensor() }) {
		TestBoard plain(*sensor);
		plain.start();
		const double expected = rate(plain, plain.current());

		const sim::BoardOptions options = withConverter(quietOptions(*sensor), GetParam());
		TestBoard bench(*sensor, options);
		bench.start();

		for (const ExposureRequest settings :
		     { ExposureRequest{ 0.002, 1 }, ExposureRequest{ 0.001, 4 },
		       ExposureRequest{ 0.006, 1 }, ExposureRequest{ 0.0015, 2.5 } }) {
			bench.source.apply(settings);
			const RawFrame &frame = bench.source.frame();
			do {
				ASSERT_EQ(bench.source.next(kNever), Wait::Frame);
				EXPECT_NEAR(rate(bench, frame), expected, 0.02 * expected)
					<< frame.sequence;
			} while (!frame.current);

			EXPECT_NEAR(frame.exposure, settings.exposure, 100e-6);
			EXPECT_NEAR(frame.analogueGain * frame.digitalGain, settings.gain, 1e-3);
			EXPECT_LT(GetParam() == ConverterType::PlainAdc ? frame.analogueGain
									: frame.digitalGain,
				  1.06);
		}
	}
}

TEST_P(Converters, BlackLiesWhereTheFormatSays)
{
	const sim::BoardOptions options = withConverter(quietOptions(tinySensor()), GetParam());
	TestBoard bench(tinySensor(), options);
	const RawFormat &format = bench.source.info().format;

	bench.start();
	const uint16_t *pixel = bench.current().fields[0].samples +
				(bench.layout.black.first + 4) * format.samplesPerPixel;
	EXPECT_NEAR(format.samplesPerPixel == 2 ? pixel[1] - pixel[0] : pixel[0], format.blackLevel,
		    20);
}

INSTANTIATE_TEST_SUITE_P(All, Converters,
			 testing::Values(ConverterType::PlainAdc, ConverterType::Ad9826,
					 ConverterType::Ad9945));

TEST(Converter, EachInputOfAnAd9826HasItsOwnGainAndOffset)
{
	const auto levels = [](unsigned input) {
		sim::BoardOptions options = quietOptions(tinyInterlacedSensor());
		options.converter = { .type = ConverterType::Ad9826, .input = input };
		TestBoard bench(tinyInterlacedSensor(), options);
		bench.start({ 0.001, 3 });
		const RawFrame &frame = bench.current();
		return std::pair(bench.meanLevel(frame),
				 frame.fields[0].samples[bench.layout.black.first + 4]);
	};

	EXPECT_GT(levels(0).first, 1000);
	EXPECT_EQ(levels(1), levels(0));
	EXPECT_EQ(levels(2), levels(0));
}

TEST(Converter, GainsAndCodesGoRoundInACircle)
{
	for (const auto &[type, steps] :
	     { std::pair(ConverterType::Ad9826, 64U), std::pair(ConverterType::Ad9945, 1024U) }) {
		const Converter converter(
			{ .oscillator = 27e6, .converter = converterDefaults(type) });
		std::map<uint32_t, double> factors;

		for (uint16_t tag = 0; tag < 36000; tag += 10) {
			const Converter::Gain gain = converter.gain(taggedGain(tag));
			ASSERT_LE(gain.factor, taggedGain(tag) * 1.001);
			ASSERT_EQ(converter.gain(gain.factor).word, gain.word);
			ASSERT_EQ(gainTag(taggedGain(tag)), tag);
			factors[gain.word.value] = gain.factor;
		}
		EXPECT_EQ(factors.size(), steps);
	}
}

TEST(BoardSource, NewSettingsAndCancelDoNotWaitForALongExposure)
{
	sim::BoardOptions options = quietOptions(tinySensor());
	options.paced = true;
	TestBoard bench(tinySensor(), options);
	Cancel cancel = false;

	bench.start({ kMaxExposure });
	std::jthread canceller([&] {
		std::this_thread::sleep_for(50ms);
		cancel = true;
	});
	EXPECT_EQ(bench.source.next(cancel), Wait::Cancelled);

	std::jthread changer([&] { bench.source.apply({ 0.002 }); });
	ASSERT_EQ(bench.source.next(kNever), Wait::Frame);
	EXPECT_NEAR(bench.source.frame().exposure, 0.002, 100e-6);
	EXPECT_EQ(bench.source.frame().sequence, 0U);
}

TEST(BoardSource, TheWatchdogAllowsForALongExposureAndALateTrigger)
{
	for (const Sensor *sensor : { &tinySensor(), &tinyInterlacedSensor() }) {
		TestBoard bench(*sensor);

		bench.start({ 20 });
		EXPECT_NEAR(bench.current().exposure, 20, 1e-3);

		bench.simulator.setTriggerPeriod(3s);
		bench.source.apply({ .exposure = 0.002, .trigger = Trigger::Rising });
		const auto first = bench.current().timestamp;
		EXPECT_NEAR(toSeconds(bench.current().timestamp - first), 3, 0.01);
		EXPECT_EQ(bench.source.health().lastFault, "");
	}
}

TEST(SharedSource, OneUserAtATime)
{
	SharedSource shared(std::make_unique<BoardSource>(
		std::make_shared<SimulatedBoard>(tinySensor(), sim::BoardOptions()), tinySensor()));
	const Mode &mode = shared.info().sensor.mode("");
	const auto first = shared.makeUser();
	const auto second = shared.makeUser();

	first->start(mode, { 0.002 });
	EXPECT_THROW(second->start(mode, {}), std::runtime_error);
	second->apply({ 0.001 });
	second->stop();
	EXPECT_NEAR(nextCurrent(*first, kNever)->exposure, 0.002, 100e-6);

	std::jthread leaver([&] { first->stop(); });
	leaver.join();
	EXPECT_NO_THROW(second->start(mode, {}));
}

TEST(Camera, ExposureFollowsTheLightUntilItIsSetByHand)
{
	TestBoard bench;
	Camera camera(bench.source);
	const auto total = [&](double light) {
		bench.simulator.setLight({ .level = light });
		camera.next(kNever);
		camera.next(kNever);
		EXPECT_EQ(camera.settle(kNever), Wait::Frame);
		return camera.frame().exposure * camera.frame().digitalGain;
	};

	camera.start(bench.mode, {});
	EXPECT_NEAR(total(2) / total(8), 4, 0.3);

	camera.setControls({ .exposure = { .time = 0.001, .gain = 2 } });
	EXPECT_NEAR(total(8), 0.002, 0.0002);
}

TEST(Camera, EachRunTakesTheCalibrationOfItsTime)
{
	TestBoard bench;
	float flat = 1;
	Camera camera(bench.source, [&](const SourceInfo &info, const Mode &mode) {
		pipeline::Source source = describe(info, mode);
		source.calibration.flat.assign(32 * 16, 1);
		std::fill_n(source.calibration.flat.begin(), 32 * 8, flat);
		return source;
	});
	const auto brightnessAtTheTop = [&] {
		std::vector<uint8_t> picture(32 * 16);
		camera.start(bench.mode,
			     { .format = pipeline::PixelFormat::Grey, .size = { 32, 16 } });
		camera.next(kNever);
		camera.render({ picture.data(), 32 });
		return std::accumulate(picture.begin(), picture.begin() + 32 * 4, 0);
	};

	camera.setControls({ .exposure = { .time = 0.004, .gain = 1 }, .autoWhiteBalance = false });
	const int plain = brightnessAtTheTop();
	flat = 0.5;
	EXPECT_GT(brightnessAtTheTop(), 1.25 * plain);
}

} /* namespace */

} /* namespace interline::test */
