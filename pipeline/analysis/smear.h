/* SPDX-License-Identifier: MIT */
/* The light that leaks into each vertical register, from the shielded lines. */

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/analysis/black_level.h"
#include "pipeline/analysis/line_reader.h"

namespace interline::pipeline {

/*
 * Light leaks into the vertical register while charge passes, so all lines of a column gain the
 * same, the shielded ones too. What those hold above black is therefore the column's smear.
 */
class Smear
{
public:
	explicit Smear(const FrameLayout &layout);

	void measure(const LineReader &reader, const BlackLevel &black);

	/* In DN for each column of the picture; empty if none stands out from the noise. */
	std::span<const float> columns() const
	{
		return found_ ? std::span(columns_) : std::span<const float>();
	}

private:
	void keepSignificant(int parity, float threshold);

	std::vector<uint16_t> line_;
	std::vector<int32_t> highest_;
	std::vector<int32_t> sums_;
	std::vector<float> measured_;
	std::vector<float> columns_;
	bool found_ = false;
};

} /* namespace interline::pipeline */
