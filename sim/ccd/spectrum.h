/* SPDX-License-Identifier: MIT */
/* What a colour filter sees of an sRGB surface under a black body's light. */

#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "sensor_db/sensor.h"

namespace interline::sim {

/*
 * As in Smits's method, a surface is white, plus one of cyan, magenta and yellow, plus one of
 * red, green and blue. Cyan is not quite green plus blue, so no matrix undoes this exactly,
 * just as none does for real surfaces.
 */
class FilterResponse
{
public:
	FilterResponse() = default;
	/* For light of unit luminance, times `gain`. */
	FilterResponse(std::span<const Physics::Band> bands, double kelvin, double gain = 1);

	float white() const { return white_; }

	/* From linear sRGB. */
	float operator()(const std::array<float, 3> &rgb) const
	{
		const unsigned most = std::ranges::max_element(rgb) - rgb.begin();
		const unsigned next = (most + 1) % 3;
		const unsigned least = rgb[next] <= rgb[(most + 2) % 3] ? next : (most + 2) % 3;
		const float middle = rgb[3 - most - least];

		return std::max(0.0f, rgb[least] * white_ +
					      (middle - rgb[least]) * without_[least] +
					      (rgb[most] - middle) * only_[most]);
	}

private:
	float white_ = 0;
	std::array<float, 3> only_ = {};    /* red, green, blue */
	std::array<float, 3> without_ = {}; /* cyan, magenta, yellow */
};

} /* namespace interline::sim */
