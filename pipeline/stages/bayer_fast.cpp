/* SPDX-License-Identifier: MIT */
/* The fast Bayer demosaic. */

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/bayer_fast.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/stages/colour_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* How much of one colour's curvature another is taken to have. All would suit only grey. */
constexpr double kSharedDetail = 0.9;

/* What one direction says at the red and blue pixels. */
struct Direction {
	Plane greenLessOwn;
	/* Large where an edge crosses this direction. */
	Plane roughness;
};

struct Estimate {
	Samples greenLessOwn;
	Samples roughness;
};

/*
 * Green is its neighbours' mean, corrected by the curvature of the pixel's own colour. Roughness is
 * how far that colour's slopes differ from green's, which is 0 along an edge. Both are in levels.
 * Differences of levels are within 9216 either way, so only a full-scale pattern of single pixels
 * could overflow a word.
 */
HWY_INLINE Estimate estimate(const Window<2> &in, ptrdiff_t i, int dx, int dy)
{
	const auto at = [&](int distance) HWY_ATTR { return in(i, distance * dx, distance * dy); };
	const Samples rise = at(0) - at(-2);
	const Samples fall = at(0) - at(2);
	const Samples greenBefore = at(-1) - at(0);
	const Samples greenAfter = at(1) - at(0);
	const Samples greenSlope = greenAfter - greenBefore;
	return { hn::ShiftRight<1>(greenBefore + greenAfter +
				   times(rise + fall, fraction(kSharedDetail / 2))),
		 hn::Abs(rise - greenSlope) + hn::Abs(fall + greenSlope) };
}

std::array<Direction, 2> addDirections(Chain &chain, const Pattern &pattern, Plane mosaic)
{
	const Direction row{ chain.sparsePlane(), chain.sparsePlane() };
	const Direction column{ chain.sparsePlane(), chain.sparsePlane() };
	chain.add({ { mosaic, 2 } },
		  { row.greenLessOwn, row.roughness, column.greenLessOwn, column.roughness },
		  [=, &pattern, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  const int x = pattern.colourPhase(y);
			  const Window<2> in(mosaic, x, y);
			  Sample *const to[] = { row.greenLessOwn.row(y).at(x),
						 row.roughness.row(y).at(x),
						 column.greenLessOwn.row(y).at(x),
						 column.roughness.row(y).at(x) };
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const Estimate alongRow = estimate(in, i, 1, 0);
				  const Estimate alongColumn = estimate(in, i, 0, 1);
				  store(alongRow.greenLessOwn, to[0] + i);
				  store(alongRow.roughness, to[1] + i);
				  store(alongColumn.greenLessOwn, to[2] + i);
				  store(alongColumn.roughness, to[3] + i);
			  });
		  });
	return { row, column };
}

/* A quarter of the roughness here and at the four diagonal neighbours: 0 to 8191. */
HWY_INLINE Samples nearby(const Window<1> &in, ptrdiff_t i)
{
	const Samples above = hn::SaturatedAdd(in(i, -1, -1), in(i, 1, -1));
	const Samples below = hn::SaturatedAdd(in(i, -1, 1), in(i, 1, 1));
	return hn::ShiftRight<2>(hn::SaturatedAdd(hn::SaturatedAdd(above, below), in(i)));
}

/*
 * About b^2 / (a^2 + b^2), as (3b - a) / 2(a + b) by three steps of long division, since vectors of
 * words have none. The result is in 32768ths: the middle of one of eight steps, from 1/16 to 15/16.
 * With a and b up to 8191, 3b fits a word.
 */
HWY_INLINE Samples weightOfFirst(Samples a, Samples b)
{
	const Samples divisor = a + b;
	Samples rest = b + b + b - a;
	Samples weight = samples(32768 / 16);
#pragma GCC unroll 3
	for (int bit = 4; bit > 0; bit /= 2) {
		const auto fits = rest > divisor;
		weight = hn::IfThenElse(fits, weight + samples(bit * (32768 / 8)), weight);
		rest = twice(hn::IfThenElse(fits, rest - divisor, rest));
	}
	return weight;
}

/* Red or blue less green, from the two estimates of its opposite. */
HWY_INLINE Samples blended(Samples alongRow, Samples alongColumn, Samples weightOfRow)
{
	return times(alongColumn - alongRow, weightOfRow) - alongColumn;
}

/* At the red or blue pixels alone. */
void addBlend(Chain &chain, const Pattern &pattern, Plane mosaic, Plane out)
{
	const std::array<Direction, 2> directions = addDirections(chain, pattern, mosaic);
	const Direction row = directions[0];
	const Direction column = directions[1];
	chain.add(
		{ { row.greenLessOwn },
		  { column.greenLessOwn },
		  { row.roughness, 1 },
		  { column.roughness, 1 } },
		{ out }, [=, &pattern, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			const int x = pattern.colourPhase(y);
			const Window<0> alongRow(row.greenLessOwn, x, y);
			const Window<0> alongColumn(column.greenLessOwn, x, y);
			const Window<1> inRow(row.roughness, x, y);
			const Window<1> inColumn(column.roughness, x, y);
			Sample *const to = out.row(y).at(x);
			acrossInTwoParts(
				span,
				[&](ptrdiff_t i) HWY_ATTR {
					return std::array{ nearby(inRow, i), nearby(inColumn, i) };
				},
				[&](ptrdiff_t i, const std::array<Samples, 2> &rough) HWY_ATTR {
					const Samples weight = weightOfFirst(rough[0], rough[1]);
					store(blended(alongRow(i), alongColumn(i), weight), to + i);
				});
		});
}

/* The same in one step, which stores nothing else. */
void addLoneBlend(Chain &chain, const Pattern &pattern, Plane mosaic, Plane out)
{
	chain.add(
		{ { mosaic, 2 } }, { out },
		[=, &pattern, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			const Window<2> in(mosaic, pattern.colourPhase(y), y);
			Sample *const to = out.row(y).even;
			const auto both = [&](ptrdiff_t i) HWY_ATTR {
				return std::array{ estimate(in, i, 1, 0), estimate(in, i, 0, 1) };
			};
			acrossInTwoParts(span, both, [&](ptrdiff_t i, const auto &along) HWY_ATTR {
				const Samples weight =
					weightOfFirst(hn::ShiftRight<2>(along[0].roughness),
						      hn::ShiftRight<2>(along[1].roughness));
				store(blended(along[0].greenLessOwn, along[1].greenLessOwn, weight),
				      to + i);
			});
		});
}

BayerPlanes addFastBayer(Chain &chain, const Pattern &pattern, Plane mosaic, Roughness roughness)
{
	const Plane out = chain.sparsePlane();
	if (roughness == Roughness::Own)
		addLoneBlend(chain, pattern, mosaic, out);
	else
		addBlend(chain, pattern, mosaic, out);
	return { mosaic, out };
}

ColourPlanes addInterpolation(Chain &chain, const Pattern &pattern, const BayerPlanes &in)
{
	const ColourPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	chain.add({ { in.mosaic }, { in.lessGreen, 1 } },
		  { out.green, out.redLessGreen, out.blueLessGreen },
		  [=, &pattern, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  const InterpolatedColours colours(in, pattern, y);
			  const Row<Sample> green = out.green.row(y);
			  const Row<Sample> first =
				  (colours.blueFirst ? out.blueLessGreen : out.redLessGreen).row(y);
			  const Row<Sample> second =
				  (colours.blueFirst ? out.redLessGreen : out.blueLessGreen).row(y);
			  const auto put = [&](const Colours &values, int x, ptrdiff_t i) HWY_ATTR {
				  store(values.green, green.at(x) + i);
				  store(hn::ShiftRight<1>(values.first), first.at(x) + i);
				  store(hn::ShiftRight<1>(values.second), second.at(x) + i);
			  };
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const ColourPair pair = colours(i);
				  put(pair[0], colours.firstColumn, i);
				  put(pair[1], 1 - colours.firstColumn, i);
			  });
		  });
	return out;
}

HWY_INLINE void binRow(Span span, const TileColours &tiles, const ColourPlanes &out, int y)
{
	const std::array to{ out.green.row(y), out.redLessGreen.row(y), out.blueLessGreen.row(y) };
	for (ptrdiff_t i = span.first; i < span.end; i += 2 * kLanes) {
		const auto put = [&](size_t plane, Samples first, Samples second) HWY_ATTR {
			const auto [even, odd] = unzipped(first, second);
			store(even, to[plane].even + i / 2);
			store(odd, to[plane].odd + i / 2);
		};
		Colours left = tiles(i);
		Colours right = tiles(i + kLanes);
		put(0, left.green, right.green);
		put(1, hn::ShiftRight<1>(left.first), hn::ShiftRight<1>(right.first));
		put(2, hn::ShiftRight<1>(left.second), hn::ShiftRight<1>(right.second));
	}
}

ColourPlanes addBinning(Chain &half, Chain &whole, const Pattern &pattern, const BayerPlanes &in)
{
	whole.finish({ in.mosaic, in.lessGreen }, 4);
	half.follow(whole, [](int y) { return 2 * y - 1; });

	const ColourPlanes out{ half.plane(), half.plane(), half.plane() };
	half.add({}, { out.green, out.redLessGreen, out.blueLessGreen },
		 [=, &whole, &pattern](int y) HWY_ATTR HWY_FLATTEN {
			 whole.advanceTo(2 * y + 2);
			 binRow(whole.span(), TileColours(in, pattern, 2 * y), out, y);
		 });
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addFastBayer);
INTERLINE_DISPATCH(addInterpolation);
INTERLINE_DISPATCH(addBinning);
