/* SPDX-License-Identifier: MIT */
/* A mosaic that was worked on as floats, made into a frame again for the rest of the pipeline. */

#include "still/develop/plane_shot.h"

#include <algorithm>

namespace interline {

PlaneShot::PlaneShot(const Shot &like, const LinearFrame &plane)
	: source{ .layout = like.source->layout,
		  .whiteLevel = UINT16_MAX,
		  .colour = like.source->colour },
	  shot{ .source = &source, .metadata = like.metadata, .frameRate = like.frameRate }
{
	FrameLayout &layout = source.layout;
	layout.lineLength = plane.size.width;
	layout.active = { 0, plane.size.width };
	layout.dummy = layout.black = {};
	layout.shielded.clear();

	/* Noise below black is kept, but one wild pixel must not cost the others' precision. */
	const auto [lowest, highest] = std::ranges::minmax(plane.samples);
	const double top = std::max<double>(highest, plane.clip);
	shot.offset = std::clamp<double>(lowest, -top, 0);
	shot.scale = (top - shot.offset) / UINT16_MAX;
	source.blackLevel = -shot.offset / shot.scale;
	source.saturation = plane.clip / shot.scale;
	shot.frame.exposure = like.frame.exposure;
	shot.frame.digitalGain = like.frame.digitalGain;

	fields_.make(shot);
	for (unsigned y = 0; y < layout.height(); y++)
		fields_.fill(layout.picture[y].source, shot,
			     [&](unsigned x) { return plane.row(y)[x]; });
}

} /* namespace interline */
