/* SPDX-License-Identifier: MIT */
/* The test pattern. */

#pragma once

#include <array>

#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* White, yellow, cyan, green, magenta, red, blue and black, at full strength. */
class ColourBars
{
public:
	explicit ColourBars(unsigned width);

	VideoRows rows() const { return { planes_[0].row(), planes_[1].row(), planes_[2].row() }; }

private:
	std::array<RowBuffer, 3> planes_;
};

} /* namespace interline::pipeline */
