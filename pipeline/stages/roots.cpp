/* SPDX-License-Identifier: MIT */
/* To the square roots of levels and back, for a demosaic to work between. */

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/roots.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/float_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/*
 * The curve is kScale (sqrt(level + kToe^2) - kToe), mirrored below black. The toe keeps it
 * straight where there is only noise. kScale^2 is 32768 / 3, which suits the way back and keeps
 * about white.
 */
constexpr float kScale = 104.5116;
constexpr float kToe = 10;

/* Of positive values: a guess at the reciprocal from the exponent, and two steps of Newton's. */
HWY_INLINE Floats root(Floats values)
{
	const Tag<int32_t> bits;
	Floats guess =
		hn::BitCast(Tag<float>(), hn::Set(bits, 0x5f375a86) -
						  hn::ShiftRight<1>(hn::BitCast(bits, values)));
	for (int step = 0; step < 2; step++)
		guess = guess * (floats(1.5) - 0.5F * values * square(guess));
	return values * guess;
}

Plane addRoots(Chain &chain, Plane in)
{
	const Plane out = chain.plane();
	chain.add({ { in } }, { out }, [=, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
		for (int x = 0; x < 2; x++) {
			const Window<0> window(in, x, y);
			Sample *const to = out.row(y).at(x);
			across<float>(span, [&](ptrdiff_t i) HWY_ATTR {
				const Floats level = Around<0, Sample>{ window, i }();
				const Floats size =
					root(hn::Abs(level) + floats(kToe * kToe)) - floats(kToe);
				storeRounded(hn::CopySign(kScale * size, level), to + i);
			});
		}
	});
	return out;
}

/* A little beyond white the factor saturates, and the curve goes on straight. */
HWY_INLINE Samples levelOf(Samples value)
{
	const Samples size = hn::Abs(value);
	return times(value, hn::SaturatedAdd(twice(size),
					     hn::SaturatedAdd(size, fraction(2 * kToe / kScale))));
}

ColourPlanes addSquares(Chain &chain, const ColourPlanes &in)
{
	const ColourPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	chain.add({ { in.green }, { in.redLessGreen }, { in.blueLessGreen } },
		  { out.green, out.redLessGreen, out.blueLessGreen },
		  [=, span = chain.span()](int y) HWY_ATTR {
			  for (int x = 0; x < 2; x++) {
				  const Window<0> green(in.green, x, y);
				  const Window<0> red(in.redLessGreen, x, y);
				  const Window<0> blue(in.blueLessGreen, x, y);
				  Sample *const to[] = { out.green.row(y).at(x),
							 out.redLessGreen.row(y).at(x),
							 out.blueLessGreen.row(y).at(x) };
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const Samples own = green(i);
					  const Samples level = levelOf(own);
					  store(level, to[0] + i);
					  store(levelOf(own + red(i)) - level, to[1] + i);
					  store(levelOf(own + blue(i)) - level, to[2] + i);
				  });
			  }
		  });
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addRoots);
INTERLINE_DISPATCH(addSquares);
