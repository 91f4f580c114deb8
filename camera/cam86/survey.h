/* SPDX-License-Identifier: MIT */
/* What the middle of a cam86's picture tells of its byte order, its tile and its black. */

#pragma once

#include <array>

#include "camera/cam86/cam86_source.h"

namespace interline::cam86 {

struct Survey {
	double level() const;

	/* The one in which the picture is smoothest. The rest is of the picture in that order. */
	ByteOrder byteOrder;
	std::array<double, 4> sites; /* the mean of each place in the tile, row by row */
	/* Shares of the samples. */
	double atZero;
	double atWhite;
};

/* These throw Interrupted, and as FrameSource::start() does. The byte order is found if empty. */
Survey survey(Cam86Source &source, double exposure, std::optional<ByteOrder> order,
	      const Cancel &cancel);
/* With an exposure that is bright but not clipped, as far as there is light. */
Survey surveyInLight(Cam86Source &source, const Cancel &cancel);

} /* namespace interline::cam86 */
