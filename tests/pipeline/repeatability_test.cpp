/* SPDX-License-Identifier: MIT */
/* The same bytes on every processor, target and thread count, and no allocation for a frame. */

#include <random>

#include <gtest/gtest.h>

#include "pipeline/auto_exposure.h"
#include "pipeline/auto_white_balance.h"
#include "tests/pipeline/synthetic.h"
#include "tests/pipeline/targets.h"
#include "tests/support/allocations.h"

namespace interline::test {

using namespace pipeline;

namespace {

/* Edges, texture, clipping and defects, made with integers alone. */
SyntheticFrame roughened(SyntheticFrame capture)
{
	std::mt19937 random(1);
	capture.change([&](int x, int y, double) {
		const unsigned noise = random() % 16;
		if (y < 0 || x >= int(capture.source.layout.width()))
			return 128 + noise + (x == 9) * 60;
		const unsigned spot = random() % 200 ? 0 : random() % 4096;
		return 128 + noise + spot + x * x % 900 * (y / 8 % 2) +
		       (x / 16 + y / 12) % 4 * (x % 2 ? 1200 : 700) + (x > 70) * (y % 2) * 300;
	});
	return capture;
}

std::vector<SyntheticFrame> captures()
{
	const Picture blank = plain({ 139, 66 }, {});
	std::vector<SyntheticFrame> all{ roughened(mosaicked(blank, "GRBG", kTwelveBits)),
					 roughened(mosaicked(blank, "GMYC", kTwelveBits)),
					 roughened(mosaicked(blank, "WWWW", kTwelveBits)),
					 roughened(fieldMixed(blank, blank)),
					 roughened(fieldUnmixed(blank, blank)) };
	Calibration &calibration = all.emplace_back(all[0]).source.calibration;
	for (int i = 0; i < 139 * 66; i++)
		calibration.flat.push_back(float(50 + i % 29) / 64);
	calibration.dark = calibration.bias = calibration.flat;
	calibration.defects = { { 0, 0 }, { 70, 33 } };
	return all;
}

constexpr Config kConfigs[] = {
	{ .format = PixelFormat::Nv12 },
	{ .format = PixelFormat::Yuyv, .size = { 150, 71 }, .quality = Quality::Best },
	{ .format = PixelFormat::Yu12, .size = { 130, 62 }, .scan = Scan::Interlaced },
	{ .format = PixelFormat::Rgb24, .size = { 33, 21 } },
	{ .format = PixelFormat::Rgb48, .quality = Quality::Best },
	{ .format = PixelFormat::Nv12, .size = { 58, 28 } },
	{ .format = PixelFormat::Nv12, .size = { 139, 200 } },
	{ .format = PixelFormat::Nv12, .size = { 101, 48 } },
	{ .format = PixelFormat::Yuyv, .size = { 80, 38 } },
};
constexpr Controls kAllTurned{ { 3400, 1.1, 0.9 }, 0.1, 1.2, 1.3, 2, 2, true, true };

/* FNV-1a of every capture in every configuration. */
uint64_t digest(unsigned threads)
{
	uint64_t hash = 0xcbf29ce484222325;
	for (const SyntheticFrame &capture : captures()) {
		for (Config config : kConfigs) {
			config.threads = threads;
			for (const Controls &controls : { Controls(), kAllTurned }) {
				for (const uint8_t byte : develop(capture, config, controls))
					hash = (hash ^ byte) * 0x100000001b3;
			}
		}
	}
	return hash;
}

TEST(Repeatability, AllTargetsAndThreadCountsGiveTheSameBytes)
{
	const uint64_t expected = digest(1);
	forEachTarget([&] { EXPECT_EQ(digest(1), expected); });
	EXPECT_EQ(digest(2), expected);
	EXPECT_EQ(digest(7), expected);
}

/* A change that means to alter pictures puts its digest here, from any one machine. */
TEST(Repeatability, AllProcessorsGiveTheSameBytes)
{
	EXPECT_EQ(digest(1), 12477230270452331307U);
}

TEST(Repeatability, AFrameDoesNotDependOnThoseBeforeIt)
{
	const SyntheticFrame capture = captures()[0];
	SyntheticFrame other = capture;
	other.change([](int x, int y, double value) { return value + (x * 37 + y * 11) % 500; });

	Pipeline pipeline(capture.source, kConfigs[4]);
	const std::vector<uint8_t> expected = develop(capture, kConfigs[4]);
	std::vector<uint8_t> bytes(expected.size());
	pipeline.process(other.frame(), kAllTurned, { bytes.data(), bytes.size() / 66 });
	pipeline.process(capture.frame(), {}, { bytes.data(), bytes.size() / 66 });
	EXPECT_EQ(bytes, expected);
}

/* After a flip, one thread's slice begins at the row where it has just ended. */
TEST(Repeatability, TheDenoiserCarriesNothingIntoTheNextFrame)
{
	SyntheticFrame capture = mosaicked(plain({ 64, 32 }, { 90, 90, 90 }), "RGGB", kTwelveBits);
	const SyntheticFrame other = capture;
	capture.addNoise(20);
	const Config config{ .stages = Stages::all().without(Stage::Sharpen), .threads = 2 };
	const Controls flipped{ .flipVertical = true };
	const std::vector<uint8_t> expected = develop(capture, config, flipped);

	Pipeline pipeline(capture.source, config);
	std::vector<uint8_t> bytes(expected.size());
	pipeline.process(other.frame(), {}, pipeline.image(bytes));
	pipeline.process(capture.frame(), flipped, pipeline.image(bytes));
	EXPECT_EQ(bytes, expected);
}

TEST(Repeatability, ThreadsMayChangeBetweenFrames)
{
	const SyntheticFrame capture = captures()[3];
	const std::vector<uint8_t> expected = develop(capture, kConfigs[0]);
	Pipeline pipeline(capture.source, kConfigs[0]);
	for (const unsigned threads : { 3, 1 }) {
		std::vector<uint8_t> bytes(expected.size());
		pipeline.useThreads(threads);
		pipeline.process(capture.frame(), {}, pipeline.image(bytes));
		EXPECT_EQ(bytes, expected);
	}
}

TEST(Allocation, NoneForAFrame)
{
	std::vector<uint8_t> bytes(100000);
	for (const SyntheticFrame &capture : captures()) {
		for (Config config : kConfigs) {
			config.threads = 2;
			const size_t atFirst = allocations.count;
			Pipeline pipeline(capture.source, config);
			AutoExposure exposure({ 1e-4, 0.04 });
			AutoWhiteBalance balance(capture.source);
			const size_t before = allocations.count;
			ASSERT_GT(before, atFirst);

			const Image image{ bytes.data(),
					   minimumStride(config.format, pipeline.size().width) };
			const Statistics &statistics =
				pipeline.process(capture.frame(), kAllTurned, image);
			exposure.update(statistics, {});
			balance.update(statistics);
			ASSERT_EQ(allocations.count, before);
		}
	}
}

} /* namespace */

} /* namespace interline::test */
