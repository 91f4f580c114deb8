/* SPDX-License-Identifier: MIT */
/* Designs the linear filters that take any mosaic to full colour. */

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "pipeline/colour/colour_model.h"

namespace interline::pipeline {

/* Filters are symmetric from left to right, so a tap is the two samples at -dx and dx. */
struct Tap {
	static constexpr int kReach = 4;

	int dx;
	int dy;
	/* In green, red less green and blue less green; in 32768ths. */
	std::array<int16_t, 3> weights;
};

/* Taps act on the samples less the middle one, which is then added to green. */
using Taps = std::vector<Tap>;

/*
 * The filter of least expected error at a place in the tile, by kriging: nothing is learned.
 * It gives the colour of the photosite there, which is the upper one where two are mixed.
 * `noise` is a sample's variance over that of the step between neighbours in a photograph.
 * With `rowParity` it uses only the even or the odd rows of the picture.
 */
Taps designFilter(const ColourModel &model, int x, int y, double noise,
		  std::optional<int> rowParity = {});

} /* namespace interline::pipeline */
