/* SPDX-License-Identifier: MIT */
/* Correlated double sampling, and sums along a line. */

#pragma once

#include <cstdint>

namespace interline::pipeline {

/* Video less reset plus a pedestal, limited to 16 bits, from pairs with the reset first. */
extern void (&subtractReset)(const uint16_t *pairs, unsigned count, uint16_t pedestal,
			     uint16_t *values);

struct PairSums {
	uint32_t even = 0;
	uint32_t odd = 0;
	uint32_t clipped = 0; /* the number of values at or above `clip` */
};

/* May read up to kMaxLanes values past the last pair. */
extern PairSums (&sumPairs)(const uint16_t *values, unsigned pairs, uint16_t clip);

/*
 * The sum of the values whose mask is all ones, each limited to a range. Also reads past the end.
 */
extern uint32_t (&sumWithin)(const uint16_t *values, const uint16_t *mask, unsigned count,
			     uint16_t low, uint16_t high);

/* Adds each value to its sum, and keeps the highest. It may go kMaxLanes past the end. */
extern void (&gatherColumns)(const uint16_t *values, unsigned count, int32_t *sums,
			     int32_t *highest);

/*
 * Raises each of `highest` to the lesser of its value and the next but one. It may go two more than
 * kMaxLanes past the end.
 */
extern void (&keepHighestPairs)(const uint16_t *values, unsigned count, uint16_t *highest);

} /* namespace interline::pipeline */
