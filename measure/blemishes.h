/* SPDX-License-Identifier: MIT */
/* Pixels and columns that stand out from their neighbours. */

#pragma once

#include <vector>

#include "still/linear_image.h"

namespace interline::measure {

struct Blemishes {
	std::vector<unsigned> columns;
	std::vector<pipeline::Point> pixels; /* outside those columns */
	std::vector<float> profile;	     /* how far each column stands out */
};

/* In a bias or dark frame: those far above the noise and the rest of the pattern. */
Blemishes findHot(const LinearImage &plane);

/* In a frame of even light: those whose response is well off their neighbours'. */
Blemishes findUneven(const LinearImage &plane);

} /* namespace interline::measure */
