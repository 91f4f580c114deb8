/* SPDX-License-Identifier: MIT */
/* Each stage's kernel against a plain reference, on every SIMD target. */

#include <algorithm>
#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "base/srgb.h"
#include "pipeline/analysis/line_kernels.h"
#include "pipeline/complementary/decoder.h"
#include "pipeline/stages/stages.h"
#include "tests/pipeline/kernels.h"
#include "tests/pipeline/targets.h"

namespace interline::test {

using namespace pipeline;

namespace {

using reference::Values;

/* Texture on an edge, coloured on its right. */
double textured(int x, int y)
{
	return scattered(0, 300)(x, y) + (x + 3 * y > 50) * 1500 +
	       (x > 40 && x % 2 == 0 && y % 2 == 0) * 2000;
}

Plane fromEvenRows(Chain &chain, Plane in)
{
	const Plane out = chain.planeLike(in);
	chain.add({ { in, 1 } }, { out },
		  [=, span = chain.span()](int y) { copyRow(span, in.row(y & ~1), out.row(y)); });
	return out;
}

std::vector<Plane> listOf(const ColourPlanes &planes)
{
	return { planes.green, planes.redLessGreen, planes.blueLessGreen };
}

/* The planes that `build` adds to a chain are all within `tolerance` of their references. */
template<typename Expected = std::vector<Values>>
void expectStage(const std::function<std::vector<Plane>(Chain &)> &build, const Expected &expected,
		 double tolerance)
{
	forEachTarget([&] {
		Chain chain(kSize.width);
		const std::vector<Plane> planes = build(chain);
		chain.finish({ planes.begin(), planes.end() });
		chain.start(0);
		for (int y = 0; y < int(kSize.height); y++) {
			chain.advanceTo(y);
			for (size_t k = 0; k < planes.size(); k++) {
				for (int x = 0; x < int(kSize.width); x++)
					ASSERT_NEAR(*planes[k].row(y).at(x), expected[k](x, y),
						    tolerance)
						<< "plane " << k << " at " << x << "," << y;
			}
		}
	});
}

std::vector<uint16_t> randomWords(size_t count)
{
	std::vector<uint16_t> words(count);
	std::generate(words.begin(), words.end(), std::mt19937(1));
	return words;
}

TEST_F(Kernels, DoubleSampling)
{
	const std::vector<uint16_t> pairs = randomWords(200);
	forEachTarget([&] {
		for (const unsigned count : { 1, 7, 32, 99 }) {
			std::vector<uint16_t> values(count + 1, 42);
			subtractReset(pairs.data(), count, 2048, values.data());
			for (size_t x = 0; x < count; x++)
				ASSERT_EQ(values[x],
					  std::clamp(pairs[2 * x + 1] - pairs[2 * x] + 2048, 0,
						     65535));
			EXPECT_EQ(values[count], 42);
		}
	});
}

TEST_F(Kernels, LineSums)
{
	const std::vector<uint16_t> values = randomWords(2 * 37 + kMaxLanes);
	std::vector<uint16_t> mask(values.size());
	PairSums pairs;
	uint32_t masked = 0;
	for (size_t x = 0; x < 74; x++) {
		(x % 2 ? pairs.odd : pairs.even) += values[x];
		pairs.clipped += values[x] >= 50000;
		mask[x] = x % 3 ? UINT16_MAX : 0;
		masked += x % 3 ? std::clamp<int>(values[x], 9000, 40000) : 0;
	}
	forEachTarget([&] {
		const PairSums sums = sumPairs(values.data(), 37, 50000);
		EXPECT_EQ(std::tie(sums.even, sums.odd, sums.clipped),
			  std::tie(pairs.even, pairs.odd, pairs.clipped));
		EXPECT_EQ(sumWithin(values.data(), mask.data(), 74, 9000, 40000), masked);
	});
}

TEST_F(Kernels, ColumnSums)
{
	const std::vector<uint16_t> values = randomWords(37 + kMaxLanes);
	forEachTarget([&] {
		std::vector<int32_t> sums(values.size(), 70000);
		std::vector<int32_t> highest(values.size(), 30000);
		gatherColumns(values.data(), 37, sums.data(), highest.data());
		for (size_t x = 0; x < 37; x++) {
			ASSERT_EQ(sums[x], 70000 + values[x]);
			ASSERT_EQ(highest[x], std::max<int>(30000, values[x]));
		}
	});
}

/* A line's middle is read where it lies and its ends from a copy, so each width has other seams. */
TEST_F(Kernels, LevelsFromTwoSamplesAtAnyWidth)
{
	for (unsigned width = kMinSide; width < 240; width++) {
		SyntheticFrame once =
			mosaicked(plain({ width, kMinSide }, {}), "RGGB", kTwelveBits);
		once.change([](int x, int y, double) { return scattered(0, 2000)(x, y); });
		for (const SyntheticFrame &frame : { once, withResetSamples(once, 50) }) {
			Context exposed(frame.source, {});
			exposed.analysis.measure(frame.frame());
			exposed.expose(kWhite);
			const FixedPattern none(exposed, {});
			std::vector<uint16_t> line(width);
			exposed.analysis.reader().readPicture(1, line.data());
			forEachTarget([&] {
				Chain chain(width);
				const Plane levels = addLevels(chain, exposed, none);
				chain.finish({ levels });
				chain.start(1);
				chain.advanceTo(1);
				for (int x = -kMargin; x < int(width) + kMargin; x++)
					ASSERT_NEAR(*levels.row(1).at(x),
						    line[exposed.columnFor(x)] -
							    exposed.analysis.black(1),
						    1)
						<< "column " << x << " of " << width;
			});
		}
	}
}

TEST_F(Kernels, LevelsAtAnyDepthAndGain)
{
	for (const auto &[white, gain] : { std::pair(255, 1.0),
					   { 4095, 1.0 },
					   { 4095, 11.3 },
					   { 65535, 1.0 },
					   { 65535, 300.0 } }) {
		const double black = white / 17.0;
		const Values raw = scattered(0, std::min<int>(white, black + 1.2 * white / gain));
		capture.source.whiteLevel = white;
		capture.source.blackLevel = black;
		capture.source.layout.black = {};
		capture.change([&](int x, int y, double) { return raw(x, y); });
		Frame frame = capture.frame();
		frame.digitalGain = gain;

		Context exposed(capture.source, { Stage::Black, Stage::Colour });
		exposed.analysis.measure(frame);
		exposed.controls.whiteBalance.kelvin = 4000;
		exposed.expose(white - black);
		const FixedPattern none(exposed, {});
		const Values expected = [&](int x, int y) {
			const double level =
				(raw(x, y) - black) * exposed.scale[exposed.pattern().kindAt(x, y)];
			return std::clamp<double>(level, kLowestLevel, kWhite);
		};
		expectStage(
			[&](Chain &chain) {
				return std::vector{ addLevels(chain, exposed, none) };
			},
			{ expected }, 1.5);
	}
}

TEST_F(Kernels, Defects)
{
	const Values mosaic = [](int x, int y) {
		const double kind = scattered(0, 40, 1)(x, y);
		return kind == 0 ? 0
				 : textured(x, y) / 4 + (kind == 1) * scattered(0, 4000, 2)(x, y);
	};
	const Values whole = [&](int x, int y) { return std::floor(mosaic(x, y)); };
	expectStage(
		[&](Chain &chain) {
			return std::vector{ addDefects(chain, context, feed(chain, whole)) };
		},
		{ reference::defects(whole, 100) }, 0.5);
}

TEST_F(Kernels, FastBayer)
{
	const Pattern &pattern = context.pattern();
	for (const Roughness roughness : { Roughness::Nearby, Roughness::Own }) {
		expectStage(
			[&](Chain &chain) {
				const Plane mosaic = feed(chain, textured);
				return listOf(addInterpolation(
					chain, pattern,
					addFastBayer(chain, pattern, mosaic, roughness)));
			},
			reference::fastBayer(textured, roughness == Roughness::Nearby), 2);
	}
}

TEST_F(Kernels, BestBayer)
{
	expectStage(
		[&](Chain &chain) {
			return listOf(
				addBestBayer(chain, context.pattern(), feed(chain, textured)));
		},
		reference::bestBayer(textured, reference::fastBayer(textured)), 6);
}

TEST_F(Kernels, RootsAndBack)
{
	const Values level = scattered(kLowestLevel, kWhite);
	const Values root = [&](int x, int y) {
		return std::copysign(std::sqrt(32768 / 3.0) *
					     (std::sqrt(std::abs(level(x, y)) + 100) - 10),
				     level(x, y));
	};
	expectStage(
		[&](Chain &chain) {
			const Plane roots = addRoots(chain, feed(chain, level));
			const Plane zero = feed(chain, scattered(0, 0));
			const ColourPlanes red = addSquares(chain, { zero, roots, zero });
			return std::vector{ roots, addSquares(chain, { roots, zero, zero }).green,
					    red.redLessGreen };
		},
		{ root, level, level }, 1.1);
}

TEST_F(Kernels, GeneralDemosaic)
{
	const Context four(mosaicked(grey, "GMYC").source, Stages::all());
	const FilterBank bank(four);
	const auto taps = [&](int x, int y) -> const Taps & {
		return bank.at(x & 1, y, four.noise).allRows;
	};
	expectStage(
		[&](Chain &chain) {
			return listOf(addGeneralDemosaic(chain, four, bank, Scan::Progressive,
							 feed(chain, textured)));
		},
		reference::filtered(textured, taps), 9);
}

TEST_F(Kernels, Decoder)
{
	for (const SyntheticFrame &lines : { fieldMixed(grey, grey), fieldUnmixed(grey, grey) }) {
		const LineModel model = LineModel::of(ColourModel(lines.source)).value();
		const Recipe &recipe = recipeFor(model, Quality::Best);
		const Values mosaic = [](int x, int y) { return 500 + textured(x, y); };
		/* Colour has ten bits, and weights that are rounded move it a little more. */
		expectStage(
			[&](Chain &chain) {
				return listOf(
					addDecoder(chain, model, recipe, feed(chain, mosaic)));
			},
			reference::decoded(mosaic, model, recipe), 24);
	}
}

TEST_F(Kernels, Motion)
{
	const Values mosaic = [](int x, int y) {
		return 1000 + scattered(0, 20)(x, y) + (y & 1) * std::max(0, 2 * x);
	};
	/* A level of combing is 512 in the result. */
	expectStage(
		[&](Chain &chain) {
			return std::vector{ addMotion(chain, context, feed(chain, mosaic)) };
		},
		{ reference::motion(mosaic, [](double) { return 1.6 * 20; }) }, 3 * 512);
}

constexpr Matrix3 kMatrix{ { { { 1.7, -0.5, -0.2 }, { -0.3, 1.6, -0.3 }, { 0.1, -0.7, 1.6 } } } };

double toned(double level)
{
	return kWhite * srgbFromLinear(std::clamp(level / kWhite, 0.0, 1.0));
}

Vector3 primaries(const reference::Colours &in, int x, int y)
{
	const double green = in[0](x, y);
	return kMatrix * Vector3{ green + in[1](x, y), green, green + in[2](x, y) };
}

std::vector<Values> videoOf(const reference::Colours &in)
{
	const auto plane = [=](int k) {
		return [=](int x, int y) {
			const Vector3 light = primaries(in, x, y);
			const Vector3 rgb{ toned(light[0]), toned(light[1]), toned(light[2]) };
			return k ? rgb[k == 1 ? 2 : 0] - lumaOf(rgb) : lumaOf(rgb);
		};
	};
	return { plane(0), plane(1), plane(2) };
}

TEST_F(Kernels, MatrixAndCurve)
{
	context.setMatrix(kMatrix);
	const reference::Colours in{ scattered(2000, 6000), scattered(-900, 3500, 1),
				     scattered(-900, 900, 2) };
	expectStage(
		[&](Chain &chain) {
			const ColourPlanes planes{ feed(chain, in[0]), feed(chain, in[1]),
						   feed(chain, in[2]) };
			const VideoPlanes out = addTone(chain, context, planes, {});
			return std::vector(out.begin(), out.end());
		},
		videoOf(in), 10);
}

TEST_F(Kernels, ToneByTiles)
{
	context.setMatrix(kMatrix);
	const Values mosaic = [](int x, int y) { return 1500 + textured(x, y); };
	const reference::Colours pixels = reference::fastBayer(mosaic);
	const reference::Colours tiles = reference::tiles(pixels);
	const std::vector<Values> ofTiles = videoOf(tiles);
	const Values offset = reference::remembered([&](int x, int y) {
		return ofTiles[0](x, y) - toned(lumaOf(primaries(tiles, x, y)));
	});
	const Values luma = [&](int x, int y) {
		return toned(lumaOf(primaries(pixels, x, y))) +
		       reference::amongTiles(offset, x, y, -1);
	};
	expectStage(
		[&](Chain &chain) {
			const VideoPlanes out = addToneByTiles(
				chain, context,
				addFastBayer(chain, context.pattern(), feed(chain, mosaic),
					     Roughness::Nearby));
			return std::vector{ out[0], fromEvenRows(chain, out[1]),
					    fromEvenRows(chain, out[2]) };
		},
		{ luma, ofTiles[1], ofTiles[2] }, 10);
}

TEST_F(Kernels, CurveAtEveryLevel)
{
	constexpr int kPixels = kSize.width * kSize.height;
	for (int first = -10; first <= kWhite; first += kPixels) {
		const Values level = [=](int x, int y) { return first + y * int(kSize.width) + x; };
		const Values expected = [&](int x, int y) { return toned(level(x, y)); };
		for (const auto &[curve, tolerance] :
		     { std::pair(Curve::Srgb, 0.3 * kWhite / 255), { Curve::ExactSrgb, 0.51 } }) {
			expectStage(
				[&, chosen = curve](Chain &chain) {
					const Plane zero = feed(chain, scattered(0, 0));
					return std::vector{ addTone(
						chain, context,
						ColourPlanes{ feed(chain, level), zero, zero },
						{ chosen })[0] };
				},
				{ expected }, tolerance);
		}
	}
}

TEST_F(Kernels, DenoiseAndSharpen)
{
	/* After the curve, noise of 20 levels counts as 38. */
	expectStage(
		[&](Chain &chain) {
			const Plane in = feed(chain, textured);
			const VideoPlanes out = addDenoise(chain, context, { in, in, in }, {}, 1);
			return std::vector{ out[0], out[2], addSharpen(chain, context, in, 1, 1) };
		},
		{ reference::smoothed(textured, 1, 4 * 38),
		  reference::smoothed(textured, 2, 8 * 38),
		  reference::sharpened(textured, 4 * 38, 0.5, kWhite / 32.0) },
		1.5);
}

} /* namespace */

} /* namespace interline::test */
