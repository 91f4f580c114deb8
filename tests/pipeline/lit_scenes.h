/* SPDX-License-Identifier: MIT */
/* Scenes as the white balance sees them under a known light, for its tests and for its fit. */

#pragma once

#include <vector>

#include "pipeline/colour/colour_model.h"
#include "pipeline/statistics.h"
#include "tests/pipeline/synthetic.h"

namespace interline::test {

inline constexpr pipeline::Size kZoneGrid{ pipeline::Statistics::kZonesAcross,
					   pipeline::Statistics::kZonesDown };
inline constexpr double kLightKelvins[] = { 2800, 3200, 3800, 4500, 5500, 6500, 8500 };

/* The mean of each zone, in linear sRGB. The picture has at least a pixel for each. */
std::vector<pipeline::Vector3> zoneColours(const Picture &scene);

/* What a Bayer camera measures of those colours under a light. */
pipeline::Statistics lit(const pipeline::ColourModel &camera,
			 const std::vector<pipeline::Vector3> &colours,
			 const pipeline::WhiteBalance &light);

/* The angle between a colour and grey. */
double degreesFromGrey(const pipeline::Vector3 &rgb);

/* Grass under blue skies, from deep to hazy. They hold nothing grey. */
std::vector<Picture> meadows();
/* An overcast sky over grass, and a white wall over a wooden table. */
std::vector<Picture> whitesOverColours();
/* A stained specimen under a microscope. */
Picture brightField();
/* Walls of strong colours. A sixth of each scene is the colour chart's greys. */
std::vector<Picture> colouredWalls();

} /* namespace interline::test */
