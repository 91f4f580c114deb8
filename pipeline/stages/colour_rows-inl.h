/* SPDX-License-Identifier: MIT */
/* Ways to get a row's full colour. Highway includes this once for each target. */

#include "pipeline/engine/simd-inl.h"
#include "pipeline/stages/context.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

/* Green, and twice the other two less green: red and blue, unless the row has `blueFirst`. */
struct Colours {
	Samples green;
	Samples first;
	Samples second;
};

/* Of a row's `firstColumn`, and of the column that makes a pair with it. */
using ColourPair = std::array<Colours, 2>;

class StoredColours
{
public:
	HWY_INLINE StoredColours(const ColourPlanes &planes, const Pattern &, int y)
		: green_(planes.green, 0, y), red_(planes.redLessGreen, 0, y),
		  blue_(planes.blueLessGreen, 0, y)
	{
	}

	HWY_INLINE ColourPair operator()(ptrdiff_t i) const
	{
		return { { { green_(i), twice(red_(i)), twice(blue_(i)) },
			   { green_(i, 1), twice(red_(i, 1)), twice(blue_(i, 1)) } } };
	}

	static constexpr int firstColumn = 0;
	static constexpr bool blueFirst = false;

private:
	Window<0> green_;
	Window<0> red_;
	Window<0> blue_;
};

/*
 * Bilinear, in the differences. The row's red or blue pixels come first, and so does their colour.
 */
class InterpolatedColours
{
public:
	HWY_INLINE InterpolatedColours(const BayerPlanes &planes, const Pattern &pattern, int y)
		: firstColumn(pattern.colourPhase(y)),
		  blueFirst(pattern.at(firstColumn, y).filter == Filter::Blue),
		  allGreen_(planes.allGreen), colour_(planes.mosaic, firstColumn, y),
		  green_(planes.mosaic, 1 - firstColumn, y),
		  atColour_(planes.lessGreen, firstColumn, y),
		  atGreen_(planes.lessGreen, 1 - firstColumn, y)
	{
	}

	HWY_INLINE ColourPair operator()(ptrdiff_t i) const
	{
		const Samples left = atColour_(i, -1, -1) + atColour_(i, -1, 1);
		const Samples right = atColour_(i, 1, -1) + atColour_(i, 1, 1);
		const Samples own = atColour_(i);
		/* Not const, or GCC 12 also stores these structures to memory. */
		Colours atColour{ allGreen_ ? colour_(i) : colour_(i) - own, own + own,
				  hn::ShiftRight<1>(left) + hn::ShiftRight<1>(right) };
		Colours atGreen{ green_(i), atGreen_(i, -1, 0) + atGreen_(i, 1, 0),
				 firstColumn ? left : right };
		return { atColour, atGreen };
	}

	int firstColumn;
	bool blueFirst;

private:
	bool allGreen_;
	Window<0> colour_;
	Window<0> green_;
	Window<1> atColour_;
	Window<1> atGreen_;
};

/* One colour for each tile of rows y and y + 1, at its middle. */
class TileColours
{
public:
	HWY_INLINE TileColours(const BayerPlanes &planes, const Pattern &pattern, int y)
		: allGreen_(planes.allGreen), upper_(planes.mosaic, 0, y),
		  lower_(planes.mosaic, 0, y + 1),
		  red_(planes.lessGreen, pattern, y + !redFirst(pattern)),
		  blue_(planes.lessGreen, pattern, y + redFirst(pattern))
	{
	}

	HWY_INLINE Colours operator()(ptrdiff_t i) const
	{
		const auto greens = [&](const Window<0> &row, const Differences &one) HWY_ATTR {
			const Samples pair = row(i) + row(i, 1);
			return hn::ShiftRight<1>(allGreen_ ? pair : pair - one.own(i));
		};
		return { times(greens(upper_, red_) + greens(lower_, blue_), fraction(0.5)),
			 red_.centred(i), blue_.centred(i) };
	}

private:
	/* A colour's in this tile, and in the two tiles that lie across the middle from it. */
	struct Differences {
		HWY_INLINE Differences(Plane lessGreen, const Pattern &pattern, int y)
			: own(lessGreen, 0, y),
			  beside(lessGreen, pattern.colourPhase(y) ? -2 : 2, y),
			  beyond(lessGreen, 0, y & 1 ? y - 2 : y + 2)
		{
		}

		/* Doubled, as Colours has it. */
		HWY_INLINE Samples centred(ptrdiff_t i) const
		{
			return own(i) + hn::ShiftRight<1>(beside(i) + beyond(i));
		}

		Window<0> own;
		Window<0> beside;
		Window<0> beyond;
	};

	static bool redFirst(const Pattern &pattern)
	{
		return pattern.at(pattern.colourPhase(0), 0).filter == Filter::Red;
	}

	bool allGreen_;
	Window<0> upper_;
	Window<0> lower_;
	Differences red_;
	Differences blue_;
};

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
