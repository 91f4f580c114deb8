/* SPDX-License-Identifier: MIT */
/*
 * The hues of a complementary mosaic, freed of the fine detail that passes for colour. Highway
 * includes this once for each target.
 */

#include "pipeline/complementary/lines-inl.h"
#include "pipeline/complementary/recipe.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

/* Only the rows that start a cell are made. */
using HuePlanes = std::array<Plane, 2>;

/*
 * The hues of a cell, in eighths of the six lines from two above it. Upright detail gives all
 * lines the same false hue, so the weights add up to 0 wherever the tile lets them.
 */
inline constexpr double kFromLines[2][2][6] = { { { 0, -3, 6, -4, 2, -1 }, { 0, -3, 0, 4, 0, -1 } },
						{ { 1, 1, 2, 2, 1, 1 }, { 0, -2, 2, 2, -2, 0 } } };

/* Of positive samples: 0 at `2 ^ Bits`, in fours of octaves, and straight within each octave. */
template<int Bits>
HWY_INLINE Samples logarithm(Samples values)
{
	return byFloats(values, values, [](Floats value, Floats) HWY_ATTR {
		const Tag<int32_t> d;
		return hn::ShiftRight<12>(hn::BitCast(d, value)) -
		       hn::Set(d, (127 + 16 + Bits) * kUnit / 4);
	});
}

/* Of samples that are not negative. */
HWY_INLINE Samples mean(Samples a, Samples b)
{
	const Tag<uint16_t> d;
	return hn::BitCast(Tag<Sample>(), hn::AverageRound(hn::BitCast(d, a), hn::BitCast(d, b)));
}

struct Cells {
	HuePlanes hues;
	Plane light;
};

/* Adds steps whose planes have a value for each cell. */
class HueSteps
{
public:
	HueSteps(Chain &chain, const LineModel &model) : chain_(chain), model_(model) {}

	Cells demodulate(Plane mosaic);
	Plane busyness(const Cells &cells, const Recipe &recipe);
	HuePlanes smooth(const Cells &cells, Plane busy, const Recipe::Pass &pass);

private:
	std::array<Plane, 2> demodulateLines(Plane mosaic);
	std::array<Plane, 2> changes(const Cells &cells, const Recipe &recipe);

	void add(const std::vector<Chain::Input> &inputs, const std::vector<Ring *> &outputs,
		 auto makeRow)
	{
		chain_.add(inputs, outputs,
			   [=, &model = model_, span = chain_.span()](int y) HWY_ATTR HWY_FLATTEN {
				   if (model.startsCell(y))
					   makeRow(span, y);
			   });
	}

	Chain &chain_;
	const LineModel &model_;
};

/* Each line's own hue and lit luma, midway between the columns of a pair. */
inline std::array<Plane, 2> HueSteps::demodulateLines(Plane mosaic)
{
	const Plane hue = chain_.sparsePlane();
	const Plane light = chain_.sparsePlane();
	chain_.add({ { mosaic } }, { hue, light },
		   [=, &model = model_, span = chain_.span()](int y) HWY_ATTR HWY_FLATTEN {
			   const Window<0> in(mosaic, 0, y);
			   const Samples share = fraction(model.shareBeside(0, y));
			   Sample *const hues = hue.row(y).even;
			   Sample *const lights = light.row(y).even;
			   across(span, [&](ptrdiff_t i) HWY_ATTR {
				   const Samples even = in(i) + hn::ShiftRight<2>(in(i, 2) - in(i));
				   const Samples odd =
					   in(i, 1) + hn::ShiftRight<2>(in(i, -1) - in(i, 1));
				   const Samples luma = lit(even - times(even - odd, share));
				   store(hueOf(even - odd, luma), hues + i);
				   store(luma, lights + i);
			   });
		   });
	return { hue, light };
}

inline Cells HueSteps::demodulate(Plane mosaic)
{
	const std::array<Plane, 2> lines = demodulateLines(mosaic);
	const Cells out{ { chain_.sparsePlane(), chain_.sparsePlane() }, chain_.sparsePlane() };
	add({ { lines[0], 3 }, { lines[1], 1 } }, { out.hues[0], out.hues[1], out.light },
	    [=, &model = model_](Span span, int y) HWY_ATTR {
		    const Window<3> hues(lines[0], 0, y);
		    for (size_t hue = 0; hue < 2; hue++) {
			    const double scale = hue && model.place(y) ? -0.125 : 0.125;
			    Samples weights[6];
#pragma GCC unroll 6
			    for (int k = 0; k < 6; k++)
				    weights[k] =
					    fraction(scale * kFromLines[model.mixed()][hue][k]);
			    Sample *const to = out.hues[hue].row(y).even;
			    across(span, [&](ptrdiff_t i) HWY_ATTR {
				    Samples sum = times(hues(i, 0, -2), weights[0]);
#pragma GCC unroll 5
				    for (int k = 1; k < 6; k++)
					    sum = hn::SaturatedAdd(
						    sum, times(hues(i, 0, k - 2), weights[k]));
				    store(clamp(sum, samples(1 - 2 * kUnit),
						samples(2 * kUnit - 1)),
					  to + i);
			    });
		    }

		    const Window<1> lights(lines[1], 0, y);
		    Sample *const to = out.light.row(y).even;
		    across(span, [&](ptrdiff_t i) HWY_ATTR {
			    store(logarithm<13>(mean(lights(i), lights(i, 0, 1))), to + i);
		    });
	    });
	return out;
}

/* How much changes from each cell to the next across, and to the next down, in 2048ths. */
inline std::array<Plane, 2> HueSteps::changes(const Cells &cells, const Recipe &recipe)
{
	const std::array out{ chain_.sparsePlane(), chain_.sparsePlane() };
	add({ { cells.hues[0], 2 }, { cells.hues[1], 2 }, { cells.light, 2 } }, { out[0], out[1] },
	    [=, &recipe](Span span, int y) HWY_ATTR {
		    const Window<1> in[] = { { cells.hues[0], 0, y, 2 },
					     { cells.hues[1], 0, y, 2 },
					     { cells.light, 0, y, 2 } };
		    Samples weights[6];
#pragma GCC unroll 6
		    for (size_t k = 0; k < 6; k++)
			    weights[k] = fraction(recipe.busy[k] / 4);
		    Sample *const to[] = { out[0].row(y).even, out[1].row(y).even };
		    across(span, [&](ptrdiff_t i) HWY_ATTR {
			    const auto change = [&](int down) HWY_ATTR {
				    const auto term = [&](int k) HWY_ATTR {
					    const Samples next = in[k](i, 2 - 2 * down, down);
					    return times(hn::Abs(next - in[k](i)),
							 weights[3 * down + k]);
				    };
				    return hn::SaturatedAdd(term(0), term(1) + term(2));
			    };
			    const Samples sideways = change(0);
			    const Samples downwards = change(1);
			    store(sideways, to[0] + i);
			    store(downwards, to[1] + i);
		    });
	    });
	return out;
}

/* The changes on all four sides of a cell, blurred by 1, 2, 1 down the picture. */
inline Plane HueSteps::busyness(const Cells &cells, const Recipe &recipe)
{
	/* Any less is as calm as can be. */
	constexpr int kLeast = 2048 / 128;
	const std::array<Plane, 2> steps = changes(cells, recipe);
	const Plane out = chain_.sparsePlane();
	add({ { steps[0], 2 }, { steps[1], 4 } }, { out }, [=](Span span, int y) HWY_ATTR {
		const Window<1> sideways(steps[0], 0, y, 2);
		const Window<2> downwards(steps[1], 0, y, 2);
		Sample *const to = out.row(y).even;
		across(span, [&](ptrdiff_t i) HWY_ATTR {
			const auto around = [&](int dy) HWY_ATTR {
				return hn::SaturatedAdd(
					mean(sideways(i, -2, dy), sideways(i, 0, dy)),
					mean(downwards(i, 0, dy - 1), downwards(i, 0, dy)));
			};
			const Samples blurred = mean(around(0), mean(around(-1), around(1)));
			store(logarithm<11>(hn::SaturatedAdd(blurred, samples(kLeast))), to + i);
		});
	});
	return out;
}

/* One row of a Recipe::Pass. Terms are in eighths, so that weights come out in 1024ths. */
class PassRow
{
public:
	HWY_INLINE PassRow(const Cells &cells, Plane busy, const Recipe::Pass &pass, int y)
		: base_(samples(1024 * pass.base)), busy_(fraction((pass.busy + pass.calmer) / 8)),
		  theirBusy_(fraction(pass.calmer / 8)), lightStep_(fraction(pass.lightStep / 8)),
		  hueSteps_{ fraction(pass.hueSteps[0] / 8), fraction(pass.hueSteps[1] / 8) },
		  secondHuePull_(fraction(pass.secondHuePull))
	{
#pragma GCC unroll 3
		for (int side = -1; side <= 1; side++) {
			const auto from = [&](Plane plane) {
				return plane.row(y + 2 * side * pass.down).even +
				       side * pass.across;
			};
			rows_[side + 1] = { { from(cells.hues[0]), from(cells.hues[1]) },
					    from(cells.light),
					    from(busy) };
		}
	}

	HWY_INLINE std::array<Samples, 2> operator()(ptrdiff_t i) const
	{
		const Rows &own = rows_[1];
		const Samples first = load(own.hues[0] + i);
		const Samples second = load(own.hues[1] + i);
		const Samples light = load(own.light + i);
		const Samples base = base_ + times(load(own.busy + i), busy_);
		const auto pull = [&](const Rows &other) HWY_ATTR {
			const Samples firstStep = load(other.hues[0] + i) - first;
			const Samples secondStep = load(other.hues[1] + i) - second;
			const Samples unlike = hn::SaturatedAdd(
				times(hn::Abs(firstStep), hueSteps_[0]) +
					times(hn::Abs(load(other.light + i) - light), lightStep_),
				times(hn::Abs(secondStep), hueSteps_[1]) +
					times(load(other.busy + i), theirBusy_));
			const Samples weight = hn::ShiftLeft<5>(
				clamp(hn::SaturatedSub(base, unlike), samples(0), samples(512)));
			return std::array{ times(firstStep, weight), times(secondStep, weight) };
		};
		const auto before = pull(rows_[0]);
		const auto after = pull(rows_[2]);
		return { first + before[0] + after[0],
			 second + times(before[1] + after[1], secondHuePull_) };
	}

private:
	struct Rows {
		const Sample *hues[2];
		const Sample *light;
		const Sample *busy;
	};

	Rows rows_[3];
	Samples base_;
	Samples busy_;
	Samples theirBusy_;
	Samples lightStep_;
	Samples hueSteps_[2];
	Samples secondHuePull_;
};

inline HuePlanes HueSteps::smooth(const Cells &cells, Plane busy, const Recipe::Pass &pass)
{
	const HuePlanes out{ chain_.sparsePlane(), chain_.sparsePlane() };
	const int reach = 2 * std::abs(pass.down);
	add({ { cells.hues[0], reach },
	      { cells.hues[1], reach },
	      { cells.light, reach },
	      { busy, reach } },
	    { out[0], out[1] }, [=, &pass](Span span, int y) HWY_ATTR {
		    const PassRow smoothed(cells, busy, pass, y);
		    Sample *const to[] = { out[0].row(y).even, out[1].row(y).even };
		    across(span, [&](ptrdiff_t i) HWY_ATTR {
			    const std::array<Samples, 2> hues = smoothed(i);
			    store(hues[0], to[0] + i);
			    store(hues[1], to[1] + i);
		    });
	    });
	return out;
}

/*
 * Detail that alternates from column to column reads as a hue, and no linear filter can tell the
 * two apart. But that false hue swings wildly and averages to nothing, where a true one is steady
 * and changes with the light. So busy cells take their hues from calm ones of like light.
 */
inline HuePlanes addHues(Chain &chain, const LineModel &model, const Recipe &recipe, Plane mosaic)
{
	HueSteps steps(chain, model);
	Cells cells = steps.demodulate(mosaic);
	const Plane busy = steps.busyness(cells, recipe);
	for (const Recipe::Pass &pass : recipe.passes)
		cells.hues = steps.smooth(cells, busy, pass);
	return cells.hues;
}

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
