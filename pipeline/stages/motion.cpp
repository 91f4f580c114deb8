/* SPDX-License-Identifier: MIT */
/* Finds where the two fields of a frame show different scenes. */

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/motion.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* Combing is ignored up to this many deviations of a sample's noise; the filters leave half. */
constexpr double kDeviations = 1.6;
/*
 * Beyond that, one field takes over within this many levels: two steps of 255, at which combs show.
 */
constexpr int kTransition = 64;

/*
 * The difference between the fields, less what detail within them could explain. Both filters
 * are blind to a tile of four rows.
 */
Plane addCombing(Chain &chain, Plane mosaic)
{
	const Plane comb = chain.plane();
	const Plane detail = chain.plane();
	chain.add({ { mosaic, 3 } }, { comb, detail }, [=, span = chain.span()](int y) HWY_ATTR {
		for (int x = 0; x < 2; x++) {
			const Window<3> in(mosaic, x, y);
			Sample *const toComb = comb.row(y).at(x);
			Sample *const toDetail = detail.row(y).at(x);
			across(span, [&](ptrdiff_t i) HWY_ATTR {
				const auto at = [&](int dy) HWY_ATTR { return in(i, 0, dy); };
				const Samples own = hn::ShiftRight<1>(at(-2) + at(2)) + at(0);
				const Samples other = hn::ShiftRight<2>(at(-3) + at(3)) +
						      times(at(-1) + at(1), fraction(0.75));
				const Samples steps =
					hn::Max(hn::Abs(at(-3) - at(1)), hn::Abs(at(-1) - at(3)));
				store(hn::ShiftRight<1>(own - other), toComb + i);
				store(hn::Max(steps, hn::Abs(at(-2) - at(2))), toDetail + i);
			});
		}
	});

	const Plane out = chain.plane();
	chain.add({ { comb, 1 }, { detail, 1 } }, { out },
		  [=, span = chain.span()](int y) HWY_ATTR {
			  for (int x = 0; x < 2; x++) {
				  const Window<1> combs(comb, x, y);
				  const Window<1> details(detail, x, y);
				  Sample *const to = out.row(y).at(x);
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  /* True combing changes its sign with every row; noise
					   * does not. */
					  const Samples steady = hn::ShiftRight<1>(
						  combs(i) - hn::ShiftRight<1>(combs(i, 0, -1) +
									       combs(i, 0, 1)));
					  const Samples explained =
						  hn::Max(details(i), hn::Max(details(i, 0, -1),
									      details(i, 0, 1)));
					  store(hn::Abs(steady) - times(explained, fraction(0.2)),
						to + i);
				  });
			  }
		  });
	return out;
}

/* The demosaic reaches several pixels, so motion must too. */
Plane addMotion(Chain &chain, const Context &context, Plane mosaic)
{
	const Plane out = chain.plane();
	const Plane combing = addCombing(chain, mosaic);

	const Plane tall = chain.plane();
	chain.add({ { combing, 4 } }, { tall }, [=, span = chain.span()](int y) HWY_ATTR {
		const Window<2> in(combing, 0, y, 2);
		Sample *const to = tall.row(y).even;
		across(span, [&](ptrdiff_t i) HWY_ATTR {
			Samples most = samples(0);
#pragma GCC unroll 5
			for (int dy = -2; dy <= 2; dy++)
				most = hn::Max(most, hn::Max(in(i, 0, dy), in(i, 1, dy)));
			store(most, to + i);
		});
	});

	chain.add({ { tall }, { mosaic } }, { out },
		  [=, &context, span = chain.span()](int y) HWY_ATTR {
			  const Window<0> in(tall, 0, y);
			  const Window<0> level(mosaic, 0, y);
			  const Row<Sample> to = out.row(y);
			  /* The tangent to the noise's curve at middle grey. */
			  const double grey = context.noise.deviationAt(0.18 * kWhite);
			  const double slope = context.noise.perLevel / (2 * grey);
			  const Samples floor = samples(std::min<double>(
				  kWhite, kDeviations * (grey - slope * 0.18 * kWhite)));
			  const Samples rise = fraction(kDeviations * slope / 2);
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const Samples most =
					  hn::Max(hn::Max(in(i), hn::Max(in(i, -2), in(i, 2))),
						  hn::Max(in(i, -4), in(i, 4)));
				  const Samples excess =
					  most - floor - times(level(i) + level(i, 1), rise);
				  const Samples share =
					  clamp(excess, samples(0), samples(kTransition)) *
					  samples(32767 / kTransition);
				  store(share, to.even + i);
				  store(share, to.odd + i);
			  });
		  });
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addMotion);
