/* SPDX-License-Identifier: MIT */
/* A frame's picture as plain numbers. */

#include "still/linear_image.h"

#include <algorithm>
#include <cmath>

namespace interline {

LinearImage linearImageOf(const Shot &shot, pipeline::Stages stages)
{
	LinearImage image = pipeline::developLinear(shot.source, shot.frame, stages);
	/* What the pipeline's whole numbers lost of a file's fractions is put back. */
	for (unsigned y = 0; shot.rounded && y < image.size.height; y++) {
		for (unsigned x = 0; x < image.size.width; x++) {
			float &sample = image.samples[size_t{ y } * image.size.width + x];
			const double exact = shot.storedAt(x, y);
			sample = (double(sample) - shot.sampleFor(exact)) * shot.scale + exact -
				 shot.offset;
		}
	}
	image.whiteLevel = (shot.source.whiteLevel - shot.source.blackLevel) * shot.scale;
	return image;
}

Shot shotOf(const LinearImage &plane, const Shot &like)
{
	Shot shot{ .source = { .layout = like.source.layout,
			       .whiteLevel = UINT16_MAX,
			       .colour = like.source.colour },
		   .frame = { .exposure = like.frame.exposure,
			      .digitalGain = like.frame.digitalGain },
		   .metadata = like.metadata,
		   .frameRate = like.frameRate };
	FrameLayout &layout = shot.source.layout;
	layout.lineLength = plane.size.width;
	layout.active = { 0, plane.size.width };
	layout.dummy = layout.black = {};
	layout.shielded.clear();

	/* Noise below black is kept, but one wild pixel must not cost the others' precision. */
	const auto [lowest, highest] = std::ranges::minmax(plane.samples);
	const double top = std::max<double>(highest, plane.whiteLevel);
	shot.offset = std::clamp<double>(lowest, -top, 0);
	shot.scale = (top - shot.offset) / UINT16_MAX;
	shot.source.blackLevel = -shot.offset / shot.scale;
	shot.source.saturation = plane.whiteLevel / shot.scale;

	shot.makeFields();
	for (unsigned y = 0; y < layout.height(); y++)
		shot.fill(layout.picture[y].source, [&](unsigned x) { return plane.row(y)[x]; });
	return shot;
}

double roughness(const LinearImage &plane)
{
	std::vector<float> steps(plane.samples.size() - 2);
	for (size_t i = 0; i < steps.size(); i++)
		steps[i] = plane.samples[i + 2] - plane.samples[i];
	return spreadOf(steps).sigma / std::sqrt(2);
}

} /* namespace interline */
