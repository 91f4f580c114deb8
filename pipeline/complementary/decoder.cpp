/* SPDX-License-Identifier: MIT */
/* From the lines of a complementary mosaic, all of one moment, to full colour. */

#include "pipeline/complementary/decoder.h"

#define HWY_TARGET_INCLUDE "pipeline/complementary/decoder.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/complementary/hues-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* From a hue for each cell to one for each column. */
HuePlanes addSpread(Chain &chain, const LineModel &model, const HuePlanes &cells)
{
	const HuePlanes out{ chain.plane(), chain.plane() };
	chain.add({ { cells[0] }, { cells[1] } }, { out[0], out[1] },
		  [=, &model, span = chain.span()](int y) HWY_ATTR {
			  for (size_t hue = 0; hue < 2 && model.startsCell(y); hue++) {
				  const Window<0> in(cells[hue], 0, y);
				  const Row<Sample> to = out[hue].row(y);
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const Samples own = in(i);
					  const Samples left = in(i, -2) - own;
					  const Samples right = in(i, 2) - own;
					  store(own + hn::ShiftRight<2>(left), to.even + i);
					  store(own + hn::ShiftRight<2>(right), to.odd + i);
				  });
			  }
		  });
	return out;
}

/*
 * The hues at every second column of row y, a share of the way from its cell to the nearest other.
 */
class RowHues
{
public:
	static constexpr int kReach = 2;

	HWY_INLINE RowHues(const LineModel &model, const HuePlanes &hues, int x, int y,
			   double share)
		: share_(fraction(share))
	{
		const int cell = model.cellOf(y);
		for (size_t hue = 0; hue < 2; hue++) {
			own_[hue] = hues[hue].row(cell).at(x);
			other_[hue] = hues[hue].row(cell == y ? cell - 2 : cell + 2).at(x);
		}
	}

	HWY_INLINE Samples operator()(ptrdiff_t i, size_t hue) const
	{
		const Samples own = load(own_[hue] + i);
		return own + times(load(other_[hue] + i) - own, share_);
	}

private:
	const Sample *own_[2];
	const Sample *other_[2];
	Samples share_;
};

/* Each sample less what its hue adds to it. */
Plane addLineLuma(Chain &chain, const LineModel &model, Plane mosaic, const HuePlanes &hues)
{
	const Plane out = chain.plane();
	chain.add({ { mosaic }, { hues[0], RowHues::kReach }, { hues[1], RowHues::kReach } },
		  { out }, [=, &model, span = chain.span()](int y) HWY_ATTR {
			  for (int x = 0; x < 2; x++) {
				  const LineSamples line(model, mosaic, x, y);
				  const RowHues hue(model, hues, x, y, 0.25);
				  const double share = (x ? -1 : 1) * model.shareBeside(x, y);
				  const Samples first = fraction(share * model.difference(y)[0]);
				  const Samples second = fraction(share * model.difference(y)[1]);
				  Sample *const to = out.row(y).at(x);
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const Samples own = times(hue(i, 0), first) +
							      times(hue(i, 1), second);
					  const Samples added =
						  differenceOf(own, lit(line.soft(i)));
					  store(hn::SaturatedSub(line(i), added), to + i);
				  });
			  }
		  });
	return out;
}

/*
 * From the lines' luma to a row's. Mixed lines lie between the rows, and the filter undoes some of
 * their blur. For single rows it takes out what alternates, which is left by filters that differ
 * from the model, and by motion.
 */
template<bool Mixed>
class RowLuma
{
public:
	static constexpr int kReach = 4;

	HWY_INLINE RowLuma(const Recipe &recipe, Plane lines, Plane mosaic, int x, int y)
		: lines_(lines, x, y), mosaic_(mosaic, x, y), second_(fraction(recipe.rows[0])),
		  third_(fraction(recipe.rows[1])), fourth_(fraction(recipe.rows[2]))
	{
	}

	HWY_INLINE Samples operator()(ptrdiff_t i) const
	{
		const auto pair = [&](int k) HWY_ATTR {
			return hn::SaturatedAdd(lines_(i, 0, -1 - k), lines_(i, 0, k + !Mixed));
		};
		const Samples nearest = pair(0);
		const Samples outer =
			times(pair(2) - nearest, third_) + times(pair(3) - nearest, fourth_);
		if constexpr (!Mixed) {
			const Samples own = twice(lines_(i));
			return hn::ShiftRight<2>(own) + hn::ShiftRight<2>(nearest) +
			       times(pair(1) - own, second_) + outer;
		} else {
			/* Where one kind has clipped, the two sorts of line differ: take their
			 * mean. */
			const Samples highest =
				hn::Max(hn::Max(mosaic_(i, 0, -1), mosaic_(i, 1, -1)),
					hn::Max(mosaic_(i, 0, 1), mosaic_(i, 1, 1)));
			const Samples step = pair(1) - nearest;
			return hn::ShiftRight<1>(nearest) +
			       hn::IfThenElse(highest < samples(kWhite),
					      times(step, second_) + outer,
					      hn::ShiftRight<2>(step));
		}
	}

private:
	Window<kReach> lines_;
	Window<1> mosaic_;
	Samples second_;
	Samples third_;
	Samples fourth_;
};

/* A colour's difference from hues and light. Its weights may be up to 8, so it works in eighths. */
class Tint
{
public:
	HWY_INLINE explicit Tint(const LineModel::Hues &weights)
		: first_(fraction(weights[0] / 8)), second_(fraction(weights[1] / 8))
	{
	}

	HWY_INLINE Samples operator()(Samples first, Samples second, Samples light) const
	{
		const Samples eighth =
			hn::SaturatedAdd(times(first, first_), times(second, second_));
		return twice(differenceOf(twice(twice(eighth)), light));
	}

private:
	Samples first_;
	Samples second_;
};

template<bool Mixed>
void addColours(Chain &chain, const LineModel &model, const Recipe &recipe, Plane mosaic,
		const ColourPlanes &out)
{
	const HuePlanes hues = addSpread(chain, model, addHues(chain, model, recipe, mosaic));
	const Plane lines = addLineLuma(chain, model, mosaic, hues);
	chain.add({ { lines, RowLuma<Mixed>::kReach },
		    { mosaic, 1 },
		    { hues[0], RowHues::kReach },
		    { hues[1], RowHues::kReach } },
		  { out.green, out.redLessGreen, out.blueLessGreen },
		  [=, &model, &recipe, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  /* A cell of mixed lines has three rows, and shares the outer ones. */
			  const double share = !Mixed ? 0.25 : model.startsCell(y) ? 0.5 : 0;
			  const Tint green(model.colours()[0]);
			  const Tint red(model.colours()[1]);
			  const Tint blue(model.colours()[2]);
			  for (int x = 0; x < 2; x++) {
				  const RowLuma<Mixed> lumaAt(recipe, lines, mosaic, x, y);
				  const RowHues hue(model, hues, x, y, share);
				  Sample *const to[] = { out.green.row(y).at(x),
							 out.redLessGreen.row(y).at(x),
							 out.blueLessGreen.row(y).at(x) };
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const Samples luma = lumaAt(i);
					  const Samples light = lit(luma);
					  const Samples a = hue(i, 0);
					  const Samples b = hue(i, 1);
					  store(hn::SaturatedAdd(luma, green(a, b, light)),
						to[0] + i);
					  store(red(a, b, light), to[1] + i);
					  store(blue(a, b, light), to[2] + i);
				  });
			  }
		  });
}

ColourPlanes addDecoder(Chain &chain, const LineModel &model, const Recipe &recipe, Plane mosaic)
{
	const ColourPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	if (model.mixed())
		addColours<true>(chain, model, recipe, mosaic, out);
	else
		addColours<false>(chain, model, recipe, mosaic, out);
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addDecoder);
