/* SPDX-License-Identifier: MIT */
/* An overscan that is a strip of rows. The pipeline itself knows only columns. */

#include "still/files/image_input.h"

#include <algorithm>
#include <cmath>

#include "base/robust.h"

namespace interline {

bool hasOverscanRows(const formats::Raster &image)
{
	if (!image.metadata.black)
		return false;

	const Area &black = *image.metadata.black;
	const Area active = image.activeArea();
	const bool beside = black.x >= active.x + active.width || black.x + black.width <= active.x;
	const bool apart =
		black.y >= active.y + active.height || black.y + black.height <= active.y;
	/* Where the picture is not stated apart from it, its shape tells, as for ccdproc. */
	return !beside && (apart || black.width > black.height);
}

/*
 * A column's mean over a few rows is partly noise, which would print as stripes. So only the
 * share of the columns' variance that the noise does not explain is taken for real.
 */
void useOverscanRows(formats::Raster &image, bool level)
{
	const Area strip = image.metadata.black.value_or(Area{});
	std::vector<float> means;
	std::vector<float> steps;
	std::vector<float> column(strip.height);
	for (unsigned x = strip.x; x < strip.x + strip.width; x++) {
		for (unsigned y = 0; y < strip.height; y++) {
			column[y] = image.row(strip.y + y)[x];
			if (y)
				steps.push_back(column[y] - column[y - 1]);
		}
		means.push_back(cleanMean(column));
	}
	const double black = mean(means);
	image.metadata.blackLevel = black;
	if (!level)
		return;

	double variance = 0;
	for (const float value : means)
		variance += (value - black) * (value - black) / means.size();
	const double noise =
		steps.empty() ? 0 : std::pow(spreadOf(steps).sigma, 2) / 2 / strip.height;
	const double share = variance > noise ? 1 - noise / variance : 0;
	for (float &value : means) {
		const double departure = share * (value - black);
		value = image.maxValue ? std::round(departure) : departure;
	}
	for (unsigned y = 0; y < image.height; y++)
		for (unsigned x = 0; x < image.width; x++)
			image.row(y)[x] -=
				means[std::clamp(x, strip.x, strip.x + strip.width - 1) - strip.x];
}

} /* namespace interline */
