/* SPDX-License-Identifier: MIT */
/* The stages written plainly, one pixel at a time and in doubles. */

#pragma once

#include <array>
#include <functional>

#include "pipeline/colour/filter_design.h"
#include "pipeline/complementary/line_model.h"
#include "pipeline/complementary/recipe.h"

namespace interline::test::reference {

/* An image with no edges. Bayer mosaics are RGGB. */
using Values = std::function<double(int x, int y)>;
/* Green, red less green and blue less green. */
using Colours = std::array<Values, 3>;

/* The same, but each is worked out only once. */
Values remembered(const Values &values);

/* With the two tiles that lie across the pixel's own tile from it, or for -1 those that it touches.
 */
double amongTiles(const Values &values, int x, int y, int towards);

Values defects(const Values &mosaic, double floor);
/* `neighbours` is the weight of their roughness: 1, or 0 for a pixel's own alone. */
Colours fastBayer(const Values &mosaic, int neighbours = 1);
/* The middle of each tile, at any of its pixels. */
Colours tiles(const Colours &colours);
/* `rough` is the first pass. */
Colours bestBayer(const Values &mosaic, const Colours &rough);
/* With the taps for each place in the tile. */
Colours filtered(const Values &mosaic,
		 const std::function<const pipeline::Taps &(int x, int y)> &taps);
/* For a mosaic whose cells start at even rows. It is in reference_decoder.cpp. */
Colours decoded(const Values &mosaic, const pipeline::LineModel &model,
		const pipeline::Recipe &recipe);
Values motion(const Values &mosaic, const std::function<double(double level)> &threshold);
Values smoothed(const Values &plane, int distance, double limit);
Values sharpened(const Values &luma, double noise, double gain, double overshoot);

} /* namespace interline::test::reference */
