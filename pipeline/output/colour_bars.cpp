/* SPDX-License-Identifier: MIT */
/* The test pattern. */

#include "pipeline/output/colour_bars.h"

#include <cmath>

namespace interline::pipeline {

ColourBars::ColourBars(unsigned width)
	: planes_{ RowBuffer(width), RowBuffer(width), RowBuffer(width) }
{
	for (unsigned x = 0; x < width; x++) {
		const unsigned bar = 8 * x / width;
		const bool green = !(bar & 4);
		const bool red = !(bar & 2);
		const bool blue = !(bar & 1);
		const double luma = kRedInLuma * red + kGreenInLuma * green + kBlueInLuma * blue;
		*rows()[0].at(x) = std::lround(kWhite * luma);
		*rows()[1].at(x) = std::lround(kWhite * (blue - luma));
		*rows()[2].at(x) = std::lround(kWhite * (red - luma));
	}
}

} /* namespace interline::pipeline */
