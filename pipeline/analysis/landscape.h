/* SPDX-License-Identifier: MIT */
/* The light in a scene of sky over foliage, which need hold nothing grey. */

#pragma once

#include <span>

#include "pipeline/analysis/evidence.h"

namespace interline::pipeline {

/*
 * For a camera whose filters are not known. Their gains move all colours alike, and their overlap
 * makes all paler, but the sky and foliage still lie in known directions from grey. So the step
 * from the picture's top to its bottom splits into the way back from the sky to grey, and the way
 * on from there to foliage. Under a white sky the first is nothing.
 */
struct Landscape {
	/* The surfaces are in the order of their rows. */
	explicit Landscape(std::span<const Surface> surfaces);

	Chroma grey;
	/* How much the scene looks like one, from 0 to 1. */
	float likeness = 0;
};

} /* namespace interline::pipeline */
