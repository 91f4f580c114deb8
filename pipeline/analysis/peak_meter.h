/* SPDX-License-Identifier: MIT */
/* The brightest thing in a frame, however small. */

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pipeline/analysis/analysis.h"
#include "pipeline/colour/colour_model.h"

namespace interline::pipeline {

/*
 * The zones are means over a seventh of the lines, and miss a cell or a bead on a dark ground.
 * This reads every line. A sample counts only as far as the next of its kind in the line bears it
 * out, so hot pixels and hot columns do not.
 */
class PeakMeter
{
public:
	explicit PeakMeter(unsigned width);

	Peak measure(const Analysis &analysis, const ColourModel &colour,
		     const WhiteBalance &light);

private:
	void gather(const Analysis &analysis, unsigned top, unsigned bottom);

	std::vector<uint16_t> line_;
	/* Each column's highest in a band of rows, for each row of the mosaic. */
	std::array<std::vector<uint16_t>, Pattern::kRows> highest_;
};

} /* namespace interline::pipeline */
