/* SPDX-License-Identifier: MIT */
/* Resamples and mirrors rows of video. */

#pragma once

#include <vector>

#include "pipeline/output/resampling.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* The rows that it returns last until the next call. */
class Scaler
{
public:
	Scaler(const Resampling &resampling, unsigned fromWidth, unsigned toWidth);

	/* Row y of the result. The planes must hold the rows that it comes from. */
	VideoRows scaled(const VideoPlanes &planes, unsigned y);
	VideoRows mirrored(const VideoRows &rows);

private:
	struct Buffers {
		RowBuffer blended;
		RowBuffer scaled;
		RowBuffer mirrored;
	};

	const Resampling &resampling_;
	Span span_;
	unsigned width_;
	std::vector<Buffers> buffers_;
};

} /* namespace interline::pipeline */
