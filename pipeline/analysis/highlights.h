/* SPDX-License-Identifier: MIT */
/* How near each zone is to clipping in the finished picture. */

#pragma once

#include <optional>
#include <vector>

#include "pipeline/colour/colour_model.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

/*
 * White balance and the matrix take a strong colour to white well before any sample clips, so that
 * is what exposure has to mind. It must not follow the other loop, though, or neither would settle.
 */
class Highlights
{
public:
	explicit Highlights(const Source &source);

	/*
	 * Raises each zone's `mean` to the least that its strongest primary is under any usual
	 * light, or under one that the user has fixed.
	 */
	Statistics raised(Statistics statistics,
			  const std::optional<WhiteBalance> &fixed = {}) const;

private:
	/* From samples to linear sRGB. */
	using ToSrgb = Matrix<3, Pattern::kMaxKinds>;

	ToSrgb under(const WhiteBalance &light) const;

	ColourModel colour_;
	std::vector<ToSrgb> lights_;
};

} /* namespace interline::pipeline */
