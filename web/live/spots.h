/* SPDX-License-Identifier: MIT */
/* Bright spots that stand alone, of any size. */

#pragma once

#include <vector>

#include "web/live/cells.h"

namespace interline::web {

struct Spot {
	/* The middle of its brightest cell, in samples from the picture's corner. */
	float x;
	float y;
	unsigned level; /* the finest of the pyramid in which it fits three cells */
	float flux;
};

/* Those that stand out most from the noise come first. */
std::vector<Spot> findSpots(const Pyramid &pyramid);

} /* namespace interline::web */
