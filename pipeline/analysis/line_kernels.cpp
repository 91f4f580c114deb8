/* SPDX-License-Identifier: MIT */
/* Correlated double sampling, and sums along a line. */

#include "pipeline/analysis/line_kernels.h"

#define HWY_TARGET_INCLUDE "pipeline/analysis/line_kernels.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

template<typename D>
HWY_INLINE void subtractVector(D d, const uint16_t *pairs, uint16_t pedestal, uint16_t *values)
{
	hn::StoreU(loadLessReset(d, pairs, hn::Set(d, pedestal)), d, values);
}

void subtractReset(const uint16_t *pairs, unsigned count, uint16_t pedestal, uint16_t *values)
{
	if (count < kLanes) {
		for (size_t x = 0; x < count; x++)
			subtractVector(hn::CappedTag<uint16_t, 1>(), pairs + 2 * x, pedestal,
				       values + x);
		return;
	}
	/* The last vector overlaps the one before it. */
	const size_t last = count - kLanes;
	for (size_t x = 0; x < last; x += kLanes)
		subtractVector(Tag<uint16_t>(), pairs + 2 * x, pedestal, values + x);
	subtractVector(Tag<uint16_t>(), pairs + 2 * last, pedestal, values + last);
}

PairSums sumPairs(const uint16_t *values, unsigned pairs, uint16_t clip)
{
	const Tag<int32_t> d;
	const auto highest = hn::Set(d, clip - 1);
	auto even = hn::Zero(d);
	auto odd = hn::Zero(d);
	auto clipped = hn::Zero(d);
	for (size_t i = 0; i < pairs; i += kLanesOf<int32_t>) {
		const auto [first, second] = loadPairs(values + 2 * i);
		const auto inside = hn::FirstN(d, pairs - i);
		even += hn::IfThenElseZero(inside, first);
		odd += hn::IfThenElseZero(inside, second);
		/* A true mask is -1. */
		clipped -= hn::IfThenElseZero(inside, hn::VecFromMask(d, first > highest) +
							      hn::VecFromMask(d, second > highest));
	}
	return { uint32_t(hn::GetLane(hn::SumOfLanes(d, even))),
		 uint32_t(hn::GetLane(hn::SumOfLanes(d, odd))),
		 uint32_t(hn::GetLane(hn::SumOfLanes(d, clipped))) };
}

uint32_t sumWithin(const uint16_t *values, const uint16_t *mask, unsigned count, uint16_t low,
		   uint16_t high)
{
	const Tag<int32_t> wide;
	const hn::Rebind<uint16_t, Tag<int32_t>> d;
	auto sum = hn::Zero(wide);
	for (size_t i = 0; i < count; i += kLanesOf<int32_t>) {
		const auto limited =
			clamp(hn::LoadU(d, values + i), hn::Set(d, low), hn::Set(d, high));
		sum += hn::PromoteTo(wide, limited & hn::LoadU(d, mask + i));
	}
	return hn::GetLane(hn::SumOfLanes(wide, sum));
}

void gatherColumns(const uint16_t *values, unsigned count, int32_t *sums, int32_t *highest)
{
	const hn::Rebind<uint16_t, Tag<int32_t>> d;
	for (size_t x = 0; x < count; x += kLanesOf<int32_t>) {
		const auto wide = hn::PromoteTo(Tag<int32_t>(), hn::LoadU(d, values + x));
		store(load(sums + x) + wide, sums + x);
		store(hn::Max(load(highest + x), wide), highest + x);
	}
}

void keepHighestPairs(const uint16_t *values, unsigned count, uint16_t *highest)
{
	const Tag<uint16_t> d;
	for (size_t x = 0; x < count; x += kLanes) {
		const auto lesser = hn::Min(hn::LoadU(d, values + x), hn::LoadU(d, values + x + 2));
		hn::StoreU(hn::Max(hn::LoadU(d, highest + x), lesser), d, highest + x);
	}
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(subtractReset);
INTERLINE_DISPATCH(sumPairs);
INTERLINE_DISPATCH(sumWithin);
INTERLINE_DISPATCH(gatherColumns);
INTERLINE_DISPATCH(keepHighestPairs);
