/* SPDX-License-Identifier: MIT */
/* The cam86's frames: their pixels, their times, and what is made of faults. */

#include <numeric>
#include <random>

#include "tests/cam86/rig.h"
#include "tests/support/refusal.h"

namespace interline::test {

using namespace std::chrono_literals;
using testing::IsSubstring;

namespace {

double meanOf(const std::vector<uint16_t> &samples)
{
	return std::accumulate(samples.begin(), samples.end(), 0.0) / samples.size();
}

class Cam86Frames : public testing::TestWithParam<Firmware>
{
protected:
	Rig rig{ GetParam() };
	Cam86Source &source = *rig.source;
	const double black = source.info().format.blackLevel;
};

INSTANTIATE_TEST_SUITE_P(, Cam86Frames, kFirmwares, firmwareName);

/* The FPGA reads the same sensor with other waveforms, and the host weaves it with other code. */
TEST(Cam86Picture, IsThatOfTheFpgaToThePixel)
{
	sim::Traits traits = steadyTraits();
	traits.responseSpread = 0.05;
	const sim::Light light = { .level = 0.5 };

	TestBoard board(cam86Sensor(),
			{ .scene = sim::Scene::colourChart(), .light = light, .traits = traits });
	board.start({ 0.01 });
	const std::vector<double> expected = board.picture(board.current());

	Rig rig(Firmware::Axsdenied, {}, traits);
	rig.camera->setLight(light);
	rig.start({});
	const std::vector<uint16_t> samples = rig.take();
	ASSERT_EQ(samples.size(), expected.size());
	EXPECT_EQ(rig.layout.mosaic, board.layout.mosaic);

	const double black = rig.source->info().format.blackLevel;
	const double mean = std::reduce(expected.begin(), expected.end()) / expected.size();
	const double scale = (meanOf(samples) - black) / mean;
	double worst = 0;
	for (size_t i = 0; i < samples.size(); i++)
		worst = std::max(worst, std::abs((samples[i] - black) / scale - expected[i]));
	EXPECT_LT(worst, 0.02 * mean);
}

TEST_P(Cam86Frames, RedIsWhereTheTileHasIt)
{
	rig.camera->setScene(sim::Scene::uniform(255, 0, 0));
	for (const Area &window : { Area{ 0, 0, 8, 8 }, { 2991, 1990, 9, 10 }, { 7, 501, 8, 8 } }) {
		rig.start({ .window = window });
		const std::vector<uint16_t> samples = rig.take();
		for (size_t i = 0; i < samples.size(); i++) {
			const Filter filter =
				rig.layout.mosaic.at(i % window.width, i / window.width).filter;
			EXPECT_EQ(samples[i] - black > 0.7 * (std::ranges::max(samples) - black),
				  filter == Filter::Red)
				<< window.x << "," << window.y << ": " << i;
		}
	}
}

TEST_P(Cam86Frames, AnyWindowHasThePixelsOfALargerOne)
{
	constexpr unsigned kRows = 40;
	std::mt19937 random(1);
	const auto below = [&](unsigned count) { return unsigned(random() % count); };

	for (const auto &[bin, top] : { std::pair(1U, 0U), { 1, 1960 }, { 2, 0 }, { 2, 1960 } }) {
		rig.start({ Area{ 0, top, 3000, kRows }, bin, bin });
		const std::vector<uint16_t> larger = rig.take();

		for (unsigned trial = 0; trial < 4; trial++) {
			const unsigned width = 8 + below(100), height = 8 + below(8);
			const unsigned x = trial ? below(3000 / bin - width) : 3000 / bin - width;
			const unsigned y =
				trial ? below(kRows / bin - height) : kRows / bin - height;
			rig.start({ Area{ x * bin, top + y * bin, width * bin, height * bin }, bin,
				    bin });

			std::vector<uint16_t> expected;
			for (unsigned row = y; row < y + height; row++)
				std::copy_n(&larger[row * 3000 / bin + x], width,
					    std::back_inserter(expected));
			EXPECT_EQ(rig.take(), expected) << bin << ": " << x << "," << top + y * bin;
		}
	}
}

/* The first and the last of a row are those that the converter's latency can spoil. */
TEST_P(Cam86Frames, EachBinnedPixelHoldsOneOfEachColour)
{
	rig.camera->setScene(sim::Scene::uniform(120, 120, 120));
	rig.start(kStrip, { 0.005 });
	const std::vector<uint16_t> plain = rig.take();
	rig.start({ kStrip.window, 2, 2 }, { 0.005 });
	const std::vector<uint16_t> binned = rig.take();

	ASSERT_EQ(binned.size(), plain.size() / 4);
	for (size_t i = 0; i < binned.size(); i++) {
		const uint16_t *tile = &plain[i / 1500 * 6000 + i % 1500 * 2];
		const double sum = tile[0] + tile[1] + tile[3000] + tile[3001] - 4 * black;
		ASSERT_NEAR((binned[i] - black) / sum, 1, 0.08) << i;
	}
}

TEST_P(Cam86Frames, TellTheirTrueExposure)
{
	rig.camera->setLight({ .level = 0 });
	rig.start(kStrip);
	for (const double wanted :
	     { 0.0, 0.001, 0.019, 0.0205, 0.055, 0.057, 0.3, 0.5, 0.505, 1.0, 1.005, 1.05, 5.0 }) {
		SCOPED_TRACE(wanted);
		source.apply({ wanted });
		rig.take();

		const double told = source.frame().exposure;
		EXPECT_NEAR(told, toSeconds(rig.camera->exposure()),
			    1e-4 + 0.002 * std::sqrt(told));
		EXPECT_NEAR(told, wanted, 0.0006 + 0.012 * wanted);
	}
}

TEST_P(Cam86Frames, BlackStaysAtEveryGain)
{
	rig.camera->setScene(sim::Scene::uniform(60, 60, 60));
	rig.start(kStrip);
	const double signal = meanOf(rig.take()) - black;

	for (const double gain : { 1.0, 1.5, 2.7, 6.0, 10.0 }) {
		rig.start(kStrip, { 0.01, gain });
		const double level = meanOf(rig.take());
		const RawFrame frame = source.frame();
		EXPECT_NEAR(frame.analogueGain * frame.digitalGain, gain, 1e-9);
		EXPECT_GT(frame.analogueGain, 0.92 * std::min(gain, 6.0));
		EXPECT_NEAR((level - black) / signal, frame.analogueGain, 0.01 * gain);
	}

	rig.camera->setLight({ .level = 0 });
	for (const double gain : { 1.0, 1.5, 2.7, 6.0 }) {
		rig.start(kStrip, { 0, gain });
		EXPECT_NEAR(meanOf(rig.take()), black, 1.5) << gain;
	}
}

TEST(Cam86Black, IsTheBoardFiles)
{
	Rig rig(Firmware::Original, { .black = 500 });
	rig.camera->setLight({ .level = 0 });
	rig.start(kStrip);
	EXPECT_NEAR(meanOf(rig.take()), 500, 1);
	EXPECT_EQ(rig.source->info().format.blackLevel, 500);
}

TEST_P(Cam86Frames, AnHourPassesWithTheAmplifierOff)
{
	double dark = 0, last = 0;
	rig.start(kStrip, { 3600 });
	rig.chip->onSleep = [&] {
		const double now = rig.seconds();
		dark += rig.camera->amplifierOn() || !last ? 0 : now - last;
		last = now;
	};
	rig.take();
	rig.chip->onSleep = nullptr;

	EXPECT_NEAR(toSeconds(rig.camera->exposure()), 3600, 0.01);
	EXPECT_NEAR(source.frame().exposure, 3600, 0.002);
	EXPECT_NEAR(dark, 3600, 1.1);
}

TEST_P(Cam86Frames, NobodyWaitsForALongExposure)
{
	rig.start(kStrip);
	const std::vector<uint16_t> expected = rig.take();

	for (const bool stopped : { false, true }) {
		Cancel cancel = false;
		const double start = rig.seconds();
		source.apply({ 600 });
		rig.chip->onSleep = [&] { cancel = rig.seconds() > start + 10; };
		EXPECT_EQ(source.next(cancel), Wait::Cancelled);
		rig.chip->onSleep = nullptr;

		stopped ? rig.start(kStrip) : source.apply({ 0.01 });
		EXPECT_EQ(rig.take(), expected);
		EXPECT_LT(rig.seconds() - start, 11);
	}
	EXPECT_EQ(source.health().drops, 0U);
}

TEST_P(Cam86Frames, AFrameThatWasStoppedIsNotTakenForTheNext)
{
	rig.start(kStrip);
	const std::vector<uint16_t> expected = rig.take();

	Cancel cancel = false;
	rig.start({ .window = Area{ 0, 1000, 3000, 200 } }, { 0.03 });
	rig.chip->onBytes = [&](auto, size_t offset) { cancel = offset > 0; };
	EXPECT_EQ(source.next(cancel), Wait::Cancelled);

	rig.start(kStrip);
	EXPECT_EQ(rig.take(), expected);
	EXPECT_EQ(source.health().drops, 0U);
}

TEST_P(Cam86Frames, LateReadsAndPulledCablesGiveNoWrongFrame)
{
	constexpr size_t kFrameBytes = 96000;
	std::mt19937 random(1 + size_t(GetParam()));
	const auto upTo = [&](double seconds) {
		return toDuration(seconds * std::pow(1e-3, random() / double(UINT32_MAX)));
	};

	for (const double exposure : { 0.01, 1.5 }) {
		rig.camera->setLight({ .level = 0.003 / exposure });
		rig.start(kStrip, { exposure, 2 });
		const std::vector<uint16_t> expected = rig.take();

		for (unsigned trial = 0; trial < 20; trial++) {
			const size_t after = random() % (kFrameBytes + 1);
			trial % 2 ? rig.camera->stallHost(after, upTo(5))
				  : rig.camera->unplug(after, upTo(20));

			const std::vector<uint16_t> samples = rig.take();
			/* The host's clock sets a long exposure, to the millisecond. */
			ASSERT_TRUE(std::ranges::equal(samples, expected,
						       [&](int a, int b) {
							       return std::abs(a - b) <=
								      (exposure > 1 ? 40 : 0);
						       }))
				<< exposure << " s, trial " << trial;
		}
	}

	const Health health = source.health();
	EXPECT_EQ(health.state, Health::State::Streaming);
	EXPECT_GE(health.streamErrors, 8U);
	EXPECT_GE(health.drops, health.streamErrors + 8);
	EXPECT_GE(health.recoveries, 20U);
}

TEST(Cam86Faults, OneLostByteIsFoundAndCounted)
{
	Rig rig(Firmware::Axsdenied);
	rig.start(kStrip);
	const std::vector<uint16_t> expected = rig.take();

	bool lost = false;
	rig.chip->onBytes = [&](auto, size_t offset) {
		std::array<uint8_t, 1> byte;
		lost = lost || (offset && rig.camera->read(byte, 10ms));
	};
	EXPECT_EQ(rig.take(), expected);
	EXPECT_EQ(rig.source->frame().sequence, 2U);

	const Health health = rig.source->health();
	EXPECT_EQ(health.drops, 1U);
	EXPECT_EQ(health.streamErrors, 1U);
	EXPECT_PRED_FORMAT2(IsSubstring, "96063 of its 96064 bytes", health.lastFault);
}

/* It would then send a whole frame too, of no exposure at all. */
TEST(Cam86Faults, ARestartInALongExposureIsFound)
{
	Rig rig(Firmware::Original);
	rig.start(kStrip, { 20 });
	const double start = rig.seconds();
	bool restarted = false;
	rig.chip->onSleep = [&] {
		if (rig.seconds() > start + 16.5 && !std::exchange(restarted, true))
			rig.chip->restartFirmware();
	};

	rig.take();
	EXPECT_NEAR(toSeconds(rig.camera->exposure()), 20, 0.01);
	EXPECT_EQ(rig.source->health().drops, 1U);
}

TEST_P(Cam86Frames, ARunFailsWithItsCauseAndTheNextWorks)
{
	rig.start(kStrip);
	rig.camera->unplug(100, 60s);
	EXPECT_EQ(source.next(kNever), Wait::Failed);
	EXPECT_PRED_FORMAT2(IsSubstring, "No such device", source.health().lastFault);
	EXPECT_THROW(rig.start(kStrip), std::system_error);

	rig.camera->sleep(60s);
	rig.start(kStrip);
	rig.chip->onBytes = [&](auto bytes, size_t offset) {
		if (!bytes.empty() && !offset)
			rig.camera->stallHost(0, 50ms);
	};
	EXPECT_EQ(source.next(kNever), Wait::Failed);
	EXPECT_PRED_FORMAT2(IsSubstring, "USB 2.0 port of its own", source.health().lastFault);

	source.stop();
	rig.chip->onBytes = nullptr;
	rig.chip->mute = true;
	EXPECT_FALSE(source.probe());
	EXPECT_PRED_FORMAT2(IsSubstring, "does not answer", source.health().lastFault);

	rig.chip->mute = false;
	EXPECT_TRUE(source.probe());
	EXPECT_EQ(source.health().state, Health::State::Idle);
	rig.start(kStrip);
	EXPECT_EQ(source.next(kNever), Wait::Frame);
}

/* The stand-in objects to a hundred writes. */
TEST(Cam87Flash, AutomaticGainDoesNotWearIt)
{
	Rig rig(Firmware::Cam87);
	rig.start({ .window = Area{ 0, 0, 8, 8 } }, { 0.01, 3 });
	for (unsigned frame = 0; frame < 120; frame++) {
		const double gain = 3 + 2 * std::sin(frame);
		rig.source->apply({ 0.01, gain });
		rig.take();
		const RawFrame &taken = rig.source->frame();
		ASSERT_NEAR(taken.analogueGain * taken.digitalGain, gain, 1e-9);
	}
}

TEST(Cam86Firmware, IsToldByItsAnswersAndItsName)
{
	EXPECT_EQ(Rig(Firmware::Original).source->identify(), "a cam86 with the original firmware");
	EXPECT_EQ(Rig(Firmware::Axsdenied, { .cam87 = true }).source->identify(),
		  "a cam86 with axsdenied's firmware 10");
	EXPECT_EQ(Rig(Firmware::Cam87).source->identify(), "a Cam87");

	const Rig nameless(Firmware::Cam87, { .cam87 = true });
	nameless.chip->name = "FT12345";
	EXPECT_EQ(nameless.source->identify(), "a Cam87");
}

TEST(Cam86Limits, WhatItCannotDoIsRefused)
{
	Rig rig(Firmware::Axsdenied);
	const auto refused = [&](const Readout &readout) {
		return refusal([&] { rig.start(readout); });
	};
	EXPECT_EQ(refused({ .binX = 4, .binY = 4 }), "the camera 'cam86' bins only 2x2");
	EXPECT_EQ(refused({ .binX = 1, .binY = 2 }), "the camera 'cam86' bins only 2x2");
	EXPECT_PRED_FORMAT2(IsSubstring, "multiple of 2", refused({ Area{ 1, 0, 64, 64 }, 2, 2 }));
	EXPECT_PRED_FORMAT2(IsSubstring, "no slow scan", refused({ .slow = 2 }));
	EXPECT_PRED_FORMAT2(IsSubstring, "no quiet mode", refused({ .quiet = true }));
	EXPECT_PRED_FORMAT2(IsSubstring, "no frame rate",
			    refused({ .window = kStrip.window, .rate = 2 }));
	EXPECT_PRED_FORMAT2(IsSubstring, "no trigger",
			    refusal([&] { rig.start({}, { .trigger = Trigger::Rising }); }));
	EXPECT_PRED_FORMAT2(IsSubstring, "cannot have the icx205ak",
			    refusal([] { Rig(Firmware::Original, { .sensor = "icx205ak" }); }));

	rig.start(kStrip);
	rig.source->apply({ .trigger = Trigger::Rising });
	EXPECT_EQ(rig.source->next(kNever), Wait::Failed);
	EXPECT_PRED_FORMAT2(IsSubstring, "no trigger", rig.source->health().lastFault);
}

} /* namespace */

} /* namespace interline::test */
