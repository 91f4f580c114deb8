/* SPDX-License-Identifier: MIT */
/* The demosaic for any tile, in one field or two. */

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/general_demosaic.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

struct Colours {
	Samples green;
	Samples red;
	Samples blue;
};

/* A filter laid on a row. */
class PlacedFilter
{
public:
	PlacedFilter(const Taps &taps, Plane mosaic, int x, int y)
		: taps_(taps), centre_(mosaic.row(y).at(x))
	{
		for (int dy = -Tap::kReach; dy <= Tap::kReach; dy++) {
			const Row<Sample> row = mosaic.row(y + dy);
			for (int dx = 0; dx <= Tap::kReach; dx++)
				left_[dy + Tap::kReach][dx] = row.at(x - dx);
		}
	}

	/* The sums may wrap on the way, and still end right. */
	HWY_INLINE Colours operator()(ptrdiff_t i) const
	{
		const Samples centre = load(centre_ + i);
		const Samples both = centre + centre;
		Colours sum{ centre, samples(0), samples(0) };
		for (const Tap &tap : taps_) {
			const Sample *const left = left_[tap.dy + Tap::kReach][tap.dx] + i;
			const Samples pair = load(left) + load(left + tap.dx) - both;
			sum.green += times(pair, samples(tap.weights[0]));
			sum.red += times(pair, samples(tap.weights[1]));
			sum.blue += times(pair, samples(tap.weights[2]));
		}
		return sum;
	}

private:
	const Taps &taps_;
	const Sample *centre_;
	const Sample *left_[2 * Tap::kReach + 1][Tap::kReach + 1];
};

HWY_INLINE Samples blend(Samples from, Samples to, Samples share)
{
	return from + times(hn::SaturatedSub(to, from), share);
}

ColourPlanes addGeneralDemosaic(Chain &chain, const Context &context, const FilterBank &bank,
				Scan scan, Plane mosaic)
{
	const ColourPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	std::vector<Chain::Input> inputs{ { mosaic, Tap::kReach } };
	const Plane motion = bank.separateFields() ? addMotion(chain, context, mosaic) : Plane();
	if (motion)
		inputs.push_back({ motion });

	chain.add(inputs, { out.green, out.redLessGreen, out.blueLessGreen },
		  [=, &context, &bank, span = chain.span()](int y) HWY_ATTR {
			  const int shown =
				  scan == Scan::Interlaced ? y & 1 : context.shownParity();
			  for (int x = 0; x < 2; x++) {
				  const FilterBank::Filters &filters = bank.at(x, y, context.noise);
				  const PlacedFilter still(filters.allRows, mosaic, x, y);
				  const PlacedFilter moving(filters.oneField[shown], mosaic, x, y);
				  const Sample *const shares =
					  motion ? motion.row(y).at(x) : nullptr;
				  Sample *const green = out.green.row(y).at(x);
				  Sample *const red = out.redLessGreen.row(y).at(x);
				  Sample *const blue = out.blueLessGreen.row(y).at(x);
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  Colours colours = still(i);
					  const Samples share =
						  shares ? load(shares + i) : samples(0);
					  if (!hn::AllTrue(Tag<Sample>(), share == samples(0))) {
						  const Colours field = moving(i);
						  colours = {
							  blend(colours.green, field.green, share),
							  blend(colours.red, field.red, share),
							  blend(colours.blue, field.blue, share)
						  };
					  }
					  store(colours.green, green + i);
					  store(colours.red, red + i);
					  store(colours.blue, blue + i);
				  });
			  }
		  });
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addGeneralDemosaic);
