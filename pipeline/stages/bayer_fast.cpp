/* SPDX-License-Identifier: MIT */
/* The fast Bayer demosaic. */

#include "pipeline/stages/bayer_fast.h"

#include "pipeline/stages/bayer_rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/stages/bayer_fast.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

struct Directions {
	Plane row;
	Plane column;
};

/* At every pixel, the colour of its two neighbours in one direction less its own. */
Directions addDifferences(Chain &chain, Plane mosaic)
{
	const Directions out{ chain.plane(), chain.plane() };
	chain.add({ { mosaic, 2 } }, { out.row, out.column },
		  [=, span = chain.span()](int y) HWY_ATTR {
			  for (int x = 0; x < 2; x++) {
				  const Window<2> in(mosaic, x, y);
				  Sample *const row = out.row.row(y).at(x);
				  Sample *const column = out.column.row(y).at(x);
				  const auto difference = [&](ptrdiff_t i, int dx,
							      int dy) HWY_ATTR {
					  const Samples far =
						  in(i, -2 * dx, -2 * dy) + in(i, 2 * dx, 2 * dy);
					  return hn::ShiftRight<1>(in(i, -dx, -dy) + in(i, dx, dy) -
								   in(i)-hn::ShiftRight<1>(far));
				  };
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const Samples alongRow = difference(i, 1, 0);
					  store(difference(i, 0, 1), column + i);
					  store(alongRow, row + i);
				  });
			  }
		  });
	return out;
}

/* How much the differences change in their own direction, summed over three columns. */
Directions addChanges(Chain &chain, Directions differences)
{
	const Directions out{ chain.plane(), chain.plane() };
	chain.add({ { differences.row }, { differences.column, 1 } }, { out.row, out.column },
		  [=, span = chain.span()](int y) HWY_ATTR {
			  const Window<0> row(differences.row, 0, y);
			  const Window<1> column(differences.column, 0, y);
			  const Row<Sample> toRow = out.row.row(y);
			  const Row<Sample> toColumn = out.column.row(y);
			  const auto sums = [&](ptrdiff_t i, Row<Sample> to, auto change) HWY_ATTR {
				  const Samples shared = hn::SaturatedAdd(change(0), change(1));
				  const Samples odd = hn::SaturatedAdd(shared, change(2));
				  store(hn::SaturatedAdd(shared, change(-1)), to.even + i);
				  store(odd, to.odd + i);
			  };
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  sums(i, toRow, [&](int x) HWY_ATTR {
					  return hn::Abs(row(i, x - 1) - row(i, x + 1));
				  });
				  sums(i, toColumn, [&](int x) HWY_ATTR {
					  return hn::Abs(column(i, x, -1) - column(i, x, 1));
				  });
			  });
		  });
	return out;
}

/* About b^2 / (a^2 + b^2), as (3b - a) / 2(a + b) by three steps of long division. */
HWY_INLINE Samples weightOfFirst(Samples a, Samples b)
{
	const Samples divisor = a + b;
	Samples rest = b + b + b - a;
	Samples weight = samples(0);
#pragma GCC unroll 3
	for (int bit = 4; bit > 0; bit /= 2) {
		const auto fits = rest > divisor;
		weight = hn::IfThenElse(fits, weight + samples(bit * (32767 / 7)), weight);
		rest = twice(hn::IfThenElse(fits, rest - divisor, rest));
	}
	return weight;
}

/* Red or blue less green, at the red or blue pixels alone. */
Plane addBlend(Chain &chain, const Pattern &pattern, Directions differences, Directions changes)
{
	const Plane out = chain.plane();
	chain.add({ { differences.row },
		    { differences.column },
		    { changes.row, 1 },
		    { changes.column, 1 } },
		  { out }, [=, &pattern, span = chain.span()](int y) HWY_ATTR {
			  const int x = pattern.colourPhase(y);
			  const Window<0> row(differences.row, x, y);
			  const Window<0> column(differences.column, x, y);
			  const Window<1> rowChange(changes.row, x, y);
			  const Window<1> columnChange(changes.column, x, y);
			  Sample *const to = out.row(y).at(x);
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const auto total = [&](const Window<1> &change) HWY_ATTR {
					  const Samples outer = hn::SaturatedAdd(change(i, 0, -1),
										 change(i, 0, 1));
					  return hn::ShiftRight<2>(
						  hn::SaturatedAdd(outer, change(i)));
				  };
				  const Samples weight =
					  weightOfFirst(total(rowChange), total(columnChange));
				  store(times(column(i) - row(i), weight) - column(i), to + i);
			  });
		  });
	return out;
}

void addSteps(Chain &chain, const Pattern &pattern, Plane mosaic, const ColourPlanes &out)
{
	const Directions differences = addDifferences(chain, mosaic);
	const Plane known = addBlend(chain, pattern, differences, addChanges(chain, differences));

	chain.add({ { mosaic }, { known, 1 } }, { out.green, out.redLessGreen, out.blueLessGreen },
		  [=, &pattern, span = chain.span()](int y) HWY_ATTR {
			  const BayerRows to(pattern, out, y);
			  const Window<0> in(mosaic, to.colourColumn, y);
			  const Window<1> difference(known, to.colourColumn, y);
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const Samples here = difference(i);
				  const Samples beside = hn::ShiftRight<1>(here + difference(i, 2));
				  const Samples left = hn::ShiftRight<1>(difference(i, -1, -1) +
									 difference(i, -1, 1));
				  const Samples right = hn::ShiftRight<1>(difference(i, 1, -1) +
									  difference(i, 1, 1));
				  store(in(i)-here, to.green.even + i);
				  store(in(i, 1), to.green.odd + i);
				  store(here, to.own.even + i);
				  store(beside, to.own.odd + i);
				  store(times(left + right, fraction(0.5)), to.other.even + i);
				  store(right, to.other.odd + i);
			  });
		  });
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace interline::pipeline {

HWY_EXPORT(addSteps);

ColourPlanes addFastBayer(Chain &chain, const Pattern &pattern, Plane mosaic)
{
	const ColourPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	HWY_DYNAMIC_DISPATCH(addSteps)(chain, pattern, mosaic, out);
	return out;
}

} /* namespace interline::pipeline */
#endif
