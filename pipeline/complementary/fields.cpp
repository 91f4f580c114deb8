/* SPDX-License-Identifier: MIT */
/* Decodes a complementary mosaic whose two fields may show different moments. */

#include "pipeline/complementary/decoder.h"

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/complementary/fields.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/complementary/lines-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* Single rows alternate with their colours, so motion must be sought in their luma. */
Plane addSoftLuma(Chain &chain, const LineModel &model, Plane mosaic)
{
	const Plane out = chain.plane();
	chain.add({ { mosaic } }, { out }, [=, &model, span = chain.span()](int y) HWY_ATTR {
		for (int x = 0; x < 2; x++) {
			const LineSamples line(model, mosaic, x, y);
			Sample *const to = out.row(y).at(x);
			across(span, [&](ptrdiff_t i) HWY_ATTR { store(line.soft(i), to + i); });
		}
	});
	return out;
}

/* What a line's colour adds to its samples. An edge adds to just one, which the median drops. */
HWY_INLINE Samples steadyPattern(const LineSamples &line, ptrdiff_t i)
{
	const auto at = [&](int offset)
				HWY_ATTR { return line(i + offset) - line.soft(i + offset); };
	return clamp(at(0), hn::Min(at(-1), at(1)), hn::Max(at(-1), at(1)));
}

/* Every second column of a line, as the lines above and below it would have it. */
class MissingLine
{
public:
	HWY_INLINE MissingLine(const LineModel &model, Plane mosaic, int x, int y)
		: own(model, mosaic, x, y), mixed_(model.mixed()),
		  inCell_(model, mosaic, x, model.startsCell(y) ? y + 1 : y - 1),
		  beyond_(model, mosaic, x, model.startsCell(y) ? y - 1 : y + 1)
	{
	}

	HWY_INLINE Samples operator()(ptrdiff_t i) const
	{
		/* The two mixed lines of a cell have the same kinds of sample. */
		if (mixed_)
			return inCell_(i) + hn::ShiftRight<1>(beyond_.soft(i) - inCell_.soft(i));

		/* No single row of the other field has this one's hue, so that has to stay. */
		const Samples luma = hn::ShiftRight<1>(inCell_(i) - steadyPattern(inCell_, i) +
						       beyond_(i) - steadyPattern(beyond_, i));
		const Samples hue = hueOf(steadyPattern(own, i), lit(own.soft(i)));
		return luma + differenceOf(hue, lit(luma));
	}

	LineSamples own;

private:
	bool mixed_;
	LineSamples inCell_;
	LineSamples beyond_;
};

/* Without a `parity` of the rows to show, the controls choose. */
Plane addOneMoment(Chain &chain, const Context &context, const LineModel &model, Plane mosaic,
		   Plane motion, std::optional<int> parity)
{
	const Plane out = chain.plane();
	chain.add({ { mosaic, 1 }, { motion } }, { out },
		  [=, &context, &model, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  if ((y & 1) == parity.value_or(context.shownParity()))
				  return copyRow(span, mosaic.row(y), out.row(y));

			  for (int x = 0; x < 2; x++) {
				  const MissingLine line(model, mosaic, x, y);
				  const Window<0> shares(motion, x, y);
				  Sample *const to = out.row(y).at(x);
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  Samples value = line.own(i);
					  if (!hn::AllTrue(Tag<Sample>(), shares(i) == samples(0)))
						  value += times(line(i) - value, shares(i));
					  store(value, to + i);
				  });
			  }
		  });
	return out;
}

Plane addWeave(Chain &chain, Plane even, Plane odd)
{
	const Plane out = chain.plane();
	chain.add({ { even }, { odd } }, { out }, [=, span = chain.span()](int y) {
		copyRow(span, (y & 1 ? odd : even).row(y), out.row(y));
	});
	return out;
}

ColourPlanes addFieldDecoder(Chain &chain, const Context &context, const LineModel &model,
			     Quality quality, Scan scan, Plane mosaic)
{
	const Recipe &recipe = recipeFor(model, quality);
	if (!context.layout().interlaced || context.layout().fieldLines.size() != 2)
		return addDecoder(chain, model, recipe, mosaic);

	const Plane motion = addMotion(chain, context,
				       model.mixed() ? mosaic : addSoftLuma(chain, model, mosaic));
	const auto moment = [&](std::optional<int> parity) {
		const Plane still = addOneMoment(chain, context, model, mosaic, motion, parity);
		return addDecoder(chain, model, recipe, still);
	};
	if (scan == Scan::Progressive)
		return moment(std::nullopt);

	const ColourPlanes even = moment(0);
	const ColourPlanes odd = moment(1);
	return { addWeave(chain, even.green, odd.green),
		 addWeave(chain, even.redLessGreen, odd.redLessGreen),
		 addWeave(chain, even.blueLessGreen, odd.blueLessGreen) };
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addFieldDecoder);
