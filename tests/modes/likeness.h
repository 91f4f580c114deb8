/* SPDX-License-Identifier: MIT */
/* A generated photograph, and how nearly a picture gives it back. */

#pragma once

#include <array>

#include "formats/image_file.h"

namespace interline::test {

/* Colours that vary smoothly, hard-edged shapes and slanted stripes, with no symmetry. */
formats::Picture generatedPhoto();

struct Likeness {
	/* In dB of sRGB, once each channel of the photograph is scaled by its gain. */
	double psnr;
	/* In linear light. They tell exposure and white balance. */
	std::array<double, 3> gains;
};

/* `picture` should show `photo` between two shares of its height. */
Likeness compare(const formats::Picture &picture, const formats::Picture &photo, double top = 0,
		 double bottom = 1);

} /* namespace interline::test */
