/* SPDX-License-Identifier: MIT */
/* How much colour and brightness vary around each pixel. */

#include "pipeline/stages/variation.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/variation.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* Each step leaves a fifth of its result, so that five of them fit a word in the next. */
HWY_INLINE Samples fifth(Samples values)
{
	return times(values, samples(32767 / 5));
}

HWY_INLINE Samples slopes(const Window<1> &in, ptrdiff_t i, int x)
{
	return hn::SaturatedAdd(hn::Abs(in(i, x - 1, 0) - in(i, x + 1, 0)),
				hn::Abs(in(i, x, -1) - in(i, x, 1)));
}

Variation addSlopes(Chain &chain, const ColourPlanes &in)
{
	const Variation out{ chain.plane(), chain.plane() };
	chain.add({ { in.green, 1 }, { in.redLessGreen, 1 }, { in.blueLessGreen, 1 } },
		  { out.chroma, out.luma }, [=, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  const Window<1> green(in.green, 0, y);
			  const Window<1> red(in.redLessGreen, 0, y);
			  const Window<1> blue(in.blueLessGreen, 0, y);
			  const Row<Sample> chroma = out.chroma.row(y);
			  const Row<Sample> luma = out.luma.row(y);
			  const auto put = [&](ptrdiff_t i, int x) HWY_ATTR {
				  const Samples size =
					  fifth(hn::Abs(red(i, x)) + hn::Abs(blue(i, x)));
				  const Samples both =
					  hn::SaturatedAdd(slopes(red, i, x), slopes(blue, i, x));
				  store(fifth(hn::SaturatedAdd(both, size)), chroma.at(x) + i);
				  store(fifth(slopes(green, i, x)), luma.at(x) + i);
			  };
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  put(i, 0);
				  put(i, 1);
			  });
		  });
	return out;
}

/* Down the column, or else along the row. That is the last step, and leaves the whole sum. */
template<bool Down>
Plane addSumOfFive(Chain &chain, Plane in)
{
	const Plane out = chain.plane();
	chain.add({ { in, 2 * Down } }, { out },
		  [=, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  const Window<2 * Down> window(in, 0, y);
			  const Row<Sample> to = out.row(y);
			  const auto sum = [&](ptrdiff_t i, int x) HWY_ATTR {
				  const auto at = [&](int k) HWY_ATTR {
					  return window(i, x + k * !Down, k * Down);
				  };
				  const Samples five = at(-2) + at(-1) + at(0) + at(1) + at(2);
				  return Down ? fifth(five) : five;
			  };
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const Samples even = sum(i, 0);
				  const Samples odd = sum(i, 1);
				  store(even, to.even + i);
				  store(odd, to.odd + i);
			  });
		  });
	return out;
}

void addVariationSteps(Chain &chain, const ColourPlanes &in, Variation &out)
{
	const Variation own = addSlopes(chain, in);
	out.chroma = addSumOfFive<false>(chain, addSumOfFive<true>(chain, own.chroma));
	out.luma = addSumOfFive<false>(chain, addSumOfFive<true>(chain, own.luma));
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace interline::pipeline {

HWY_EXPORT(addVariationSteps);

Variation addVariation(Chain &chain, const ColourPlanes &in)
{
	Variation out;
	HWY_DYNAMIC_DISPATCH(addVariationSteps)(chain, in, out);
	return out;
}

} /* namespace interline::pipeline */
#endif
