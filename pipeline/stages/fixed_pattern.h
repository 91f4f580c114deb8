/* SPDX-License-Identifier: MIT */
/* A camera's calibration, in the form that the levels stage reads. */

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * Rows have their margins. Values are corrections, for which the upper half of a float is
 * exact enough (one part in 500), and that halves the memory and the time to read it.
 */
class FixedPattern
{
public:
	/* All zero if the calibration stage is left out. */
	FixedPattern(const Context &context, Calibration calibration);

	bool empty() const { return bias_.empty() && dark_.empty() && gain_.empty(); }
	size_t rowLength() const { return zeros_.size(); }

	const uint16_t *bias(unsigned y) const { return row(bias_, y); }
	const uint16_t *dark(unsigned y) const { return row(dark_, y); }
	/* The gain that undoes the flat field, less 1. */
	const uint16_t *gain(unsigned y) const { return row(gain_, y); }

	/* Puts a row of the picture into this form. */
	void pack(std::span<const float> values, uint16_t *packed) const;

private:
	const uint16_t *row(const std::vector<uint16_t> &plane, unsigned y) const
	{
		return plane.empty() ? zeros_.data() : &plane[y * rowLength()];
	}

	std::vector<unsigned> columns_;
	std::vector<uint16_t> zeros_;
	std::vector<uint16_t> bias_;
	std::vector<uint16_t> dark_;
	std::vector<uint16_t> gain_;
};

} /* namespace interline::pipeline */
