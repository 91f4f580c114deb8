/* SPDX-License-Identifier: MIT */
/* The light in a scene of sky over foliage, which need hold nothing grey. */

#include "pipeline/analysis/landscape.h"

#include <algorithm>
#include <cmath>

#include "pipeline/statistics.h"

namespace interline::pipeline {

namespace {

constexpr unsigned kBandRows = Statistics::kZonesDown / 4;

/* As photographs' differ from grey through the shipped sensors' filters, with no matrix. */
constexpr Chroma kFoliage{ -0.15, -1 };
constexpr Chroma kSky{ -0.5, 0.5 };

struct Band {
	Chroma mean;
	float variance = 0;
	/* The share of its zones that have a colour, being neither clipped nor black. */
	float seen = 0;
};

Band bandFrom(unsigned firstRow, std::span<const Surface> surfaces)
{
	const auto first = std::ranges::lower_bound(surfaces, firstRow, {}, &Surface::row);
	const auto end =
		std::ranges::lower_bound(surfaces, firstRow + kBandRows, {}, &Surface::row);
	const std::span inside(first, end);

	Band band{ .seen = float(inside.size()) / (kBandRows * Statistics::kZonesAcross) };
	for (const Surface &surface : inside) {
		band.mean.red += surface.chroma.red / inside.size();
		band.mean.blue += surface.chroma.blue / inside.size();
	}
	for (const Surface &surface : inside)
		band.variance += surface.chroma.squareTo(band.mean) / inside.size();
	return band;
}

float cross(Chroma a, Chroma b)
{
	return a.red * b.blue - a.blue * b.red;
}

/* From 0 at `from` to 1 at `to`, and level beyond them. */
float ramp(float value, float from, float to)
{
	return std::clamp((value - from) / (to - from), 0.0F, 1.0F);
}

} /* namespace */

Landscape::Landscape(std::span<const Surface> surfaces)
{
	const Band top = bandFrom(0, surfaces);
	const Band bottom = bandFrom(Statistics::kZonesDown - kBandRows, surfaces);
	const Chroma step{ bottom.mean.red - top.mean.red, bottom.mean.blue - top.mean.blue };
	const float green = cross(step, kSky) / cross(kFoliage, kSky);
	const float blue = positive(cross(step, kFoliage) / cross(kFoliage, kSky));
	if (green <= 0)
		return;

	grey = { top.mean.red - blue * kSky.red, top.mean.blue - blue * kSky.blue };

	/*
	 * The two bands must be even, beside the step between them. With little green in that, it
	 * may as well be from a grey wall to a wooden table.
	 */
	const float scatter = std::sqrt((top.variance + bottom.variance) / step.squareTo({}));
	likeness = ramp(std::min(top.seen, bottom.seen), 0.25, 0.5) * ramp(scatter, 0.6, 0.3) *
		   ramp(green, 0.1, 0.25) * ramp(blue / green, 8, 4);
}

} /* namespace interline::pipeline */
