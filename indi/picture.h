/* SPDX-License-Identifier: MIT */
/* A frame as INDI's clients want it: the picture alone, in 16 bits, with its gain in it. */

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "still/shot.h"

namespace interline::indi {

struct Picture {
	pipeline::Size size;
	std::vector<uint16_t> pixels;
	formats::Metadata metadata;
};

/* With the calibration of the shot's source, if it has one. */
Picture pictureOf(const Shot &shot);

/* Such as "RGGB". Empty for monochrome, and for a mosaic that INDI has no name for. */
std::string bayerPattern(const Mosaic &mosaic);

} /* namespace interline::indi */
