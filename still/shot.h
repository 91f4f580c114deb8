/* SPDX-License-Identifier: MIT */
/* One raw frame with all that is known of it, from a camera or from a file. */

#pragma once

#include "formats/raster.h"
#include "pipeline/source.h"
#include "still/source_info.h"

namespace interline {

/* It borrows the description and the samples. */
struct Shot {
	/* The file's own value for a pixel of the picture. It needs `stored`. */
	float storedAt(unsigned x, unsigned y) const;
	/* In the file's units, where there is no optical black. */
	double fixedBlack() const { return source->blackLevel * scale + offset; }

	const pipeline::Source *source = nullptr;
	pipeline::Frame frame;
	formats::Metadata metadata;
	double frameRate = 25;
	/* The image as its file held it, if there was one. A pixel of three colours is a tile. */
	const formats::Raster *stored = nullptr;
	/* A value in that file is a sample times `scale`, plus `offset`. */
	double scale = 1;
	double offset = 0;
	/* The file has fractions or a wide range, which the samples have only roughly. */
	bool rounded = false;
	/* 65535 for a file whose values run from 0 to 1, as Siril writes them. */
	double dnPerValue = 1;
};

Shot shotOf(const SourceInfo &info, const Mode &mode, const pipeline::Source &source,
	    const pipeline::Frame &frame);

} /* namespace interline */
