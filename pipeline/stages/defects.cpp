/* SPDX-License-Identifier: MIT */
/* Finds hot and dead pixels in each frame, and repairs them. */

#include "pipeline/stages/stages.h"

#define HWY_TARGET_INCLUDE "pipeline/stages/defects.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/*
 * A defect stands out by this many deviations of the read noise, which chance does in less than one
 * pixel of a million. The least excess is for a source that has no black to measure noise in.
 */
constexpr double kDeviations = 5;
constexpr int kLeastExcess = kWhite / 200;

struct Range {
	HWY_INLINE Range with(Samples a, Samples b) const
	{
		return { hn::Min(low, hn::Min(a, b)), hn::Max(high, hn::Max(a, b)) };
	}
	/* How far outside it the values are; negative inside. */
	HWY_INLINE Samples excess(Samples values) const
	{
		return hn::Max(values - high, low - values);
	}

	Samples low;
	Samples high;
};

/*
 * Two tests. The first is cheap and sees every pixel: it must lie outside the range of its four
 * nearest of a kind by more than noise, and by twice what that range and the row's other colour
 * vary. The second sees only vectors with such a suspect: the same against all eight, and against
 * four times the trace in the pixels that touch it, since a star or a glint has a skirt and a
 * defect has none. The repair is the median of the four.
 *
 * `Period` is the rows between samples of one kind. Levels span 9216 at most, so a sum of three
 * differences fits a word.
 */
template<int Period>
struct Detector {
	static constexpr int kReach = std::max(3, Period);

	/* The most that two touching pixels differ from the next of their kind beyond them. */
	HWY_INLINE Samples trace(ptrdiff_t i, int x, int dx, int dy) const
	{
		return hn::Max(hn::Abs(in(i, x - dx, -dy) - in(i, x - 3 * dx, -3 * dy)),
			       hn::Abs(in(i, x + dx, dy) - in(i, x + 3 * dx, 3 * dy)));
	}

	HWY_INLINE Range nearest(ptrdiff_t i, int x) const
	{
		const Samples left = in(i, x - 2, 0);
		const Samples right = in(i, x + 2, 0);
		return Range{ hn::Min(left, right), hn::Max(left, right) }.with(in(i, x, -Period),
										in(i, x, Period));
	}

	/* The first test: above `floor` is suspect. The share of the level is for shot noise. */
	HWY_INLINE Samples prominence(ptrdiff_t i, int x) const
	{
		const Range cross = nearest(i, x);
		const Samples beyond = cross.excess(in(i, x)) - hn::ShiftRight<2>(cross.high);
		return hn::SaturatedSub(beyond, twice(cross.high - cross.low + trace(i, x, 1, 0)));
	}

	HWY_INLINE bool anySuspect(ptrdiff_t i) const
	{
		return !hn::AllFalse(Tag<Sample>(),
				     hn::Max(prominence(i, 0), prominence(i, 1)) > floor);
	}

	HWY_INLINE Samples repaired(ptrdiff_t i, int x) const
	{
		const Samples centre = in(i, x);
		const Range cross = nearest(i, x);
		const Samples besides = trace(i, x, 1, 0);
		const auto suspect = prominence(i, x) > floor;
		const Range all = cross.with(in(i, x - 2, -Period), in(i, x + 2, -Period))
					  .with(in(i, x - 2, Period), in(i, x + 2, Period));
		const Samples excess = all.excess(centre);
		const Samples traces = lone ? hn::Max(besides, trace(i, x, 0, 1)) : besides;
		const auto defective = hn::And(
			suspect, excess > twice(hn::Max(all.high - all.low, twice(traces))));
		const Samples sum =
			in(i, x - 2, 0) + in(i, x + 2, 0) + in(i, x, -Period) + in(i, x, Period);
		const Samples median = hn::ShiftRight<1>(sum - cross.low - cross.high);
		return hn::IfThenElse(defective, median, centre);
	}

	Window<kReach> in;
	Samples floor;
	/* Where rows are mixed, a bad photosite is in two lines, one above the other. */
	bool lone;
};

/*
 * Which vectors have a suspect cannot be foreseen, and a wrong guess would drain the processor.
 * So one step copies the row and lists them, with no branch, and the next repairs those.
 */
template<int Period>
void addDetector(Chain &chain, const Context &context, Plane mosaic, Plane out)
{
	const bool lone =
		Period == 2 && !(context.layout().interlaced && context.layout().rowsPerLine > 1);
	const Span span = chain.span();
	const Plane suspects = chain.sparsePlane();
	const auto detectorFor = [=, &context](int y) HWY_ATTR {
		const double noise = kDeviations * context.darkNoise;
		const double floor = std::clamp<double>(noise, kLeastExcess, kWhite / 2.0);
		return Detector<Period>{ { mosaic, 0, y }, samples(floor), lone };
	};
	/* The count, and then their first pairs. */
	const auto listOf = [=](int y) { return suspects.row(y).even + span.first; };

	chain.add({ { mosaic, Period } }, { out, suspects }, [=](int y) HWY_ATTR HWY_FLATTEN {
		const Detector<Period> detector = detectorFor(y);
		const Row<Sample> to = out.row(y);
		Sample *const list = listOf(y);
		ptrdiff_t count = 0;
		across(span, [&](ptrdiff_t i) HWY_ATTR {
			const Samples even = detector.in(i, 0);
			const Samples odd = detector.in(i, 1);
			const bool any = detector.anySuspect(i);
			store(even, to.even + i);
			store(odd, to.odd + i);
			list[1 + count] = i;
			count += any;
		});
		list[0] = count;
	});
	chain.add({ { mosaic, Detector<Period>::kReach }, { suspects } }, { out },
		  [=](int y) HWY_ATTR HWY_FLATTEN {
			  const Sample *const list = listOf(y);
			  for (const ptrdiff_t i : std::span(list + 1, list[0])) {
				  const Detector<Period> detector = detectorFor(y);
				  store(detector.repaired(i, 0), out.row(y).even + i);
				  store(detector.repaired(i, 1), out.row(y).odd + i);
			  }
		  });
}

Plane addDefects(Chain &chain, const Context &context, Plane mosaic)
{
	const Plane out = chain.plane();
	if (context.pattern().period() == 2)
		addDetector<2>(chain, context, mosaic, out);
	else
		addDetector<4>(chain, context, mosaic, out);
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addDefects);
