/* SPDX-License-Identifier: MIT */
/* A colour matrix from a picture of the usual 24-patch chart. */

#pragma once

#include <array>
#include <optional>

#include "still/linear_image.h"

namespace interline::measure {

/* The middles of the corner patches: dark skin, bluish green, black and white. */
using ChartCorners = std::array<pipeline::Point, 4>;

struct ChartFit {
	ColourMatrix matrix;
	double error; /* rms over the patches, as a share of white */
};

/*
 * Without `corners` the chart fills the picture. Mixed rows show only sums of filters, and
 * `prior` settles the rest. Throws InputError if the picture does not show a usable chart.
 */
ChartFit fitChart(const LinearImage &plane, const Mosaic &mosaic,
		  std::optional<ChartCorners> corners, double kelvin,
		  const std::vector<ColourMatrix> &prior);

} /* namespace interline::measure */
