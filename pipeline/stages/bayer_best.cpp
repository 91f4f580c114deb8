/* SPDX-License-Identifier: MIT */
/* The best Bayer demosaic. */

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/bayer_best.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/float_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/*
 * The bare constants of this file have no derivation: together they gave the best CPSNR on the
 * photographs of docs/performance.md. Levels among them are in 8-bit steps, and a whole number
 * before one counts the terms of the sum that it is added to. Planes hold levels, as floats.
 */
constexpr float kStep = kWhite / 255.0F;

/* The sum of the four that touch a pixel, or that lie a given distance from it. */
HWY_INLINE Floats cross(auto at, int distance)
{
	return at(-distance, 0) + at(distance, 0) + at(0, -distance) + at(0, distance);
}

HWY_INLINE Floats diagonalMean(auto at)
{
	return 0.25F * (at(-1, -1) + at(1, -1) + at(-1, 1) + at(1, 1));
}

HWY_INLINE Floats sumOfFive(auto at, int dx, int dy)
{
	return at(-2 * dx, -2 * dy) + at(-dx, -dy) + at(0, 0) + at(dx, dy) + at(2 * dx, 2 * dy);
}

/* The weights add up to 4. */
HWY_INLINE Floats blurOfFive(auto at, int dx, int dy)
{
	return (1.0F / 3) * (at(-2 * dx, -2 * dy) + at(2 * dx, 2 * dy) + at(0, 0)) + at(-dx, -dy) +
	       at(dx, dy) + at(0, 0);
}

/* A regression through the origin, drawn towards a slope of 1 where there is little to go by. */
HWY_INLINE Floats slopeLessOne(Floats products, Floats squares, float doubt)
{
	const Floats slope = (products - squares) * reciprocal(squares + floats(doubt));
	return clamp(slope, floats(-1), floats(1));
}

/* How much colour and brightness vary around each pixel: means over five by five, in levels. */
struct Variation {
	Plane chroma; /* the two differences' slopes, and a fifth of their size */
	Plane luma;   /* green's slopes */
};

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

Variation addVariation(Chain &chain, const ColourPlanes &in)
{
	const Variation own = addSlopes(chain, in);
	return { addSumOfFive<false>(chain, addSumOfFive<true>(chain, own.chroma)),
		 addSumOfFive<false>(chain, addSumOfFive<true>(chain, own.luma)) };
}

/* From 0 where only brightness varies to 1 where colour is strong and varies. */
FloatPlane addColourfulness(FloatSteps &steps, const Variation &nearby)
{
	return steps.add<1, 0>(
		Sites::All,
		[](auto chroma, auto luma) HWY_ATTR {
			const Floats colour = square(chroma());
			/* The constant makes a flat, faint area count as grey. */
			const Floats grey = square(0.7F * luma() + floats(8 * kStep));
			return std::array{ colour * reciprocal(colour + grey) };
		},
		nearby.chroma, nearby.luma)[0];
}

/* What one direction says at every pixel. */
struct Direction {
	/* The colour of its two neighbours less its own. */
	FloatPlane difference;
	/* The reciprocal of how much that changes nearby. */
	FloatPlane trust;
};

/* Twice the curvature of each pixel's own colour, and of its neighbours'. Words halve the work. */
template<int Dx, int Dy>
std::array<Plane, 2> addCurvatures(Chain &chain, Plane levels)
{
	const Plane own = chain.plane();
	const Plane other = chain.plane();
	chain.add({ { levels, 3 * Dy } }, { own, other },
		  [=, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  for (int x = 0; x < 2; x++) {
				  const Window<3 * Dy> in(levels, x, y);
				  Sample *const to[] = { own.row(y).at(x), other.row(y).at(x) };
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const auto pair = [&](int k) HWY_ATTR {
						  return in(i, -k * Dx, -k * Dy) +
							 in(i, k * Dx, k * Dy);
					  };
					  const Samples between =
						  hn::ShiftRight<1>(pair(1) - pair(3));
					  store(pair(0) - pair(2), to[0] + i);
					  store(between, to[1] + i);
				  });
			  }
		  });
	return { own, other };
}

/* The neighbours' mean, plus as much of the pixel's own curvature as their colour shares. */
template<int Dx, int Dy>
FloatPlane addDifference(FloatSteps &steps, Plane levels, FloatPlane mosaic, FloatPlane colourful)
{
	const auto [own, other] = addCurvatures<Dx, Dy>(steps.chain(), levels);

	/* Over three lines with the same two colours. */
	const auto [products, owns, others] = steps.add<3, 2 * Dx>(
		Sites::All,
		[](auto a, auto b) HWY_ATTR {
			const auto sum = [](auto p, auto q) HWY_ATTR {
				return p(-2 * Dy, -2 * Dx) * q(-2 * Dy, -2 * Dx) + p() * q() +
				       p(2 * Dy, 2 * Dx) * q(2 * Dy, 2 * Dx);
			};
			return std::array{ sum(a, b), sum(a, a), sum(b, b) };
		},
		own, other);

	return steps.add<1, 2 * Dy>(
		Sites::All,
		[](auto at, auto curve, auto both, auto a, auto b, auto t) HWY_ATTR {
			/* One pixel along, this pixel's colour is the other one. */
			const Floats squares = a(-2 * Dx, -2 * Dy) + b(-Dx, -Dy) + a() + b(Dx, Dy) +
					       a(2 * Dx, 2 * Dy);
			const Floats slope = slopeLessOne(sumOfFive(both, Dx, Dy), squares,
							  15 * 144 * kStep * kStep);
			/* Grey shares all; strong colour about half, and what the fit says. */
			const Floats shared = floats(1) + t() * (1.8F * slope - floats(0.48));
			const Floats sum = at(-Dx, -Dy) + at(Dx, Dy) + shared * (0.5F * curve());
			return std::array{ 0.5F * sum - at() };
		},
		mosaic, own, products, owns, others, colourful)[0];
}

template<int Dx, int Dy>
Direction addDirection(FloatSteps &steps, Plane levels, FloatPlane mosaic, FloatPlane colourful)
{
	const FloatPlane difference = addDifference<Dx, Dy>(steps, levels, mosaic, colourful);
	const auto [changes] = steps.add<1, 2 + Dy>(
		Sites::All,
		[](auto at) HWY_ATTR {
			const auto change = [&](int x, int y) HWY_ATTR {
				return hn::Abs(at(x - Dx, y - Dy) - at(x + Dx, y + Dy));
			};
			return std::array{ blurOfFive(change, 0, 1) };
		},
		difference);
	const auto [trust] = steps.add<1, 0>(
		Sites::All,
		[](auto at) HWY_ATTR {
			/* The constant only keeps a flat area from dividing by 0. */
			return std::array{ reciprocal(blurOfFive(at, 1, 0) +
						      floats(16 * 0.04 * kStep)) };
		},
		changes);
	return { difference, trust };
}

/* How far to trust what lies to the left, to the right, above and below. */
struct Sides {
	HWY_INLINE Sides(auto row, auto column)
		: left(row(-1, 0)), right(row(1, 0)), up(column(0, -1)), down(column(0, 1))
	{
	}

	HWY_INLINE Sides squared() const
	{
		Sides result = *this;
		for (Floats *weight : { &result.left, &result.right, &result.up, &result.down })
			*weight = square(*weight);
		return result;
	}

	HWY_INLINE Floats mean(auto inRow, auto inColumn) const
	{
		return quotient(left * inRow(-1, 0) + right * inRow(1, 0) + up * inColumn(0, -1) +
					down * inColumn(0, 1),
				left + right + up + down);
	}

	Floats left;
	Floats right;
	Floats up;
	Floats down;
};

/* What the later steps all read. */
struct Guides {
	FloatPlane mosaic;
	FloatPlane colourful;
	Direction row;
	Direction column;
};

/* Green at red and blue. The steadier the colour, the further off its difference is taken. */
FloatPlane addGreen(FloatSteps &steps, const Guides &in)
{
	return steps.add<1, 3>(
		Sites::RedAndBlue,
		[](auto at, auto t, auto row, auto column, auto rowTrust,
		   auto columnTrust) HWY_ATTR {
			const Floats here = 0.5F * t();
			const Floats far = 0.72F * (floats(1) - t());
			const auto side = [&](auto difference) HWY_ATTR {
				/* At green pixels the difference has the other sign. */
				return [=](int dx, int dy) HWY_ATTR {
					const Floats beyond = 0.5F * (difference(2 * dx, 2 * dy) -
								      difference(3 * dx, 3 * dy));
					return lerp(lerp(hn::Neg(difference(dx, dy)), beyond, far),
						    difference(), here);
				};
			};
			return std::array{
				at() +
				Sides(rowTrust, columnTrust).squared().mean(side(row), side(column))
			};
		},
		in.mosaic, in.colourful, in.row.difference, in.column.difference, in.row.trust,
		in.column.trust)[0];
}

/* At red and blue, the share of green's detail that the pixel's own colour has. */
FloatPlane addShare(FloatSteps &steps, const Guides &in, FloatPlane green)
{
	const auto [products, squares] = steps.add<2, 2>(
		Sites::RedAndBlue,
		[](auto at, auto guide) HWY_ATTR {
			const Floats curve = guide() - 0.25F * cross(guide, 2);
			return std::array{ curve * (at() - 0.25F * cross(at, 2)), square(curve) };
		},
		in.mosaic, green);

	return steps.add<1, 2>(
		Sites::RedAndBlue,
		[](auto both, auto guide, auto t) HWY_ATTR {
			const auto nine = [](auto at) HWY_ATTR {
				return at() + cross(at, 2) + at(-2, -2) + at(2, -2) + at(-2, 2) +
				       at(2, 2);
			};
			const Floats slope =
				slopeLessOne(nine(both), nine(guide), 9 * 10 * kStep * kStep);
			return std::array{ floats(1) + slope * (floats(0.44) + 0.4F * t()) -
					   0.13F * t() };
		},
		products, squares, in.colourful)[0];
}

/* "Own" is red in a row that has red pixels, and blue in one that has blue. */
struct Result {
	/* At red and blue. */
	FloatPlane green;
	FloatPlane otherLessGreen;
	/* At green. */
	FloatPlane ownBetween;
	FloatPlane otherBetween;
};

Result addColours(FloatSteps &steps, const Guides &in, FloatPlane green)
{
	const FloatPlane share = addShare(steps, in, green);
	const auto [other, otherLessGreen] = steps.add<2, 1>(
		Sites::RedAndBlue,
		[](auto at, auto guide, auto shares) HWY_ATTR {
			const Floats value = diagonalMean(at) +
					     diagonalMean(shares) * (guide() - diagonalMean(guide));
			return std::array{ value, value - guide() };
		},
		in.mosaic, green, share);

	const auto [ownBetween, otherBetween] = steps.add<2, 1>(
		Sites::Green,
		[](auto at, auto opposite, auto guide, auto shares, auto row,
		   auto column) HWY_ATTR {
			const Sides sides(row, column);
			const Floats detail = 0.5F * (at() - sides.mean(guide, guide));
			return std::array{ sides.mean(at, opposite) +
						   (shares(-1, 0) + shares(1, 0)) * detail - at(),
					   sides.mean(opposite, at) +
						   (shares(0, -1) + shares(0, 1)) * detail - at() };
		},
		in.mosaic, other, green, share, in.row.trust, in.column.trust);

	/* Where colour is steady, green moves so that its difference is more like those around. */
	const auto [refined] = steps.add<1, 1>(
		Sites::RedAndBlue,
		[](auto at, auto guide, auto t, auto own, auto opposite, auto row,
		   auto column) HWY_ATTR {
			const Floats implied = at() - Sides(row, column).mean(own, opposite);
			return std::array{ lerp(guide(), implied, 2.5F * square(floats(1) - t())) };
		},
		in.mosaic, green, in.colourful, ownBetween, otherBetween, in.row.trust,
		in.column.trust);
	return { refined, otherLessGreen, ownBetween, otherBetween };
}

void addRounding(Chain &chain, const Pattern &pattern, FloatPlane mosaic, const Result &in,
		 const ColourPlanes &out)
{
	chain.add({ { mosaic },
		    { in.green },
		    { in.otherLessGreen },
		    { in.ownBetween },
		    { in.otherBetween } },
		  { out.green, out.redLessGreen, out.blueLessGreen },
		  [=, &pattern, span = chain.span()](int y) HWY_ATTR {
			  const int x = pattern.colourPhase(y);
			  const bool red = pattern.at(x, y).filter == Filter::Red;
			  const Row<Sample> green = out.green.row(y);
			  const Row<Sample> own =
				  (red ? out.redLessGreen : out.blueLessGreen).row(y);
			  const Row<Sample> other =
				  (red ? out.blueLessGreen : out.redLessGreen).row(y);
			  const auto from = [&](FloatPlane plane, int column) {
				  return plane.row(y).at(column);
			  };
			  const float *const colours = from(mosaic, x);
			  const float *const greens = from(in.green, x);
			  const auto round = [&](const float *values, Sample *rounded) HWY_ATTR {
				  across<float>(span, [&](ptrdiff_t i) HWY_ATTR {
					  storeRounded(load(values + i), rounded + i);
				  });
			  };
			  round(greens, green.at(x));
			  round(from(mosaic, 1 - x), green.at(1 - x));
			  round(from(in.otherLessGreen, x), other.at(x));
			  round(from(in.otherBetween, 1 - x), other.at(1 - x));
			  round(from(in.ownBetween, 1 - x), own.at(1 - x));
			  across<float>(span, [&](ptrdiff_t i) HWY_ATTR {
				  storeRounded(load(colours + i) - load(greens + i), own.at(x) + i);
			  });
		  });
}

ColourPlanes addBestBayer(Chain &chain, const Pattern &pattern, Plane levels)
{
	const ColourPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	FloatSteps steps(chain, pattern);
	const ColourPlanes rough = addInterpolation(
		chain, pattern, addFastBayer(chain, pattern, levels, Roughness::Nearby));
	const FloatPlane colourful = addColourfulness(steps, addVariation(chain, rough));
	const auto [mosaic] = steps.add<1, 0>(
		Sites::All, [](auto at) HWY_ATTR { return std::array{ at() }; }, levels);
	const Guides guides{ mosaic, colourful,
			     addDirection<1, 0>(steps, levels, mosaic, colourful),
			     addDirection<0, 1>(steps, levels, mosaic, colourful) };
	addRounding(chain, pattern, mosaic, addColours(steps, guides, addGreen(steps, guides)),
		    out);
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addBestBayer);
