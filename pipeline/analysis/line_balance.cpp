/* SPDX-License-Identifier: MIT */
/* Gains that even out line crawl and field flicker. */

#include "pipeline/analysis/line_balance.h"

#include <algorithm>
#include <cmath>

#include "base/robust.h"

namespace interline::pipeline {

namespace {

/* Below this share of white, an error of the black level would pass for one of gain. */
constexpr float kDarkestZone = 0.005;
/* With fewer, the median's own error is too uncertain to test it by. */
constexpr size_t kFewestCells = 32;
/* The datasheets allow 3 % of crawl and 5 % of flicker. More is the scene's, or the lamp's. */
constexpr double kLargestStep = 0.15;
/* Shading down the picture makes steps about this small. */
constexpr double kSmallestStep = 0.001;

} /* namespace */

LineBalance::LineBalance(const Meter &meter, const Pattern &pattern)
	: meter_(meter), pattern_(pattern), bayer_(pattern.bayer()), gains_(meter.bandHeight(), 1),
	  ratios_(meter.bandHeight())
{
	for (std::vector<float> &ratios : ratios_)
		ratios.reserve(meter.bands() * Meter::kCellsAcross);
}

float LineBalance::commonSignal(unsigned band, unsigned line, unsigned across) const
{
	const auto &level = meter_.cell(band, line, across).level;
	return bayer_ ? level[1 - pattern_.colourPhase(line)] : (level[0] + level[1]) / 2;
}

void LineBalance::addRatios(unsigned band, unsigned across)
{
	float mean = 0;
	for (unsigned line = 0; line < gains_.size(); line++) {
		if (meter_.cell(band, line, across).clipped > 0)
			return;
		mean += commonSignal(band, line, across) / gains_.size();
	}
	if (mean < kDarkestZone)
		return;
	for (unsigned line = 0; line < gains_.size(); line++)
		ratios_[line].push_back(commonSignal(band, line, across) / mean);
}

void LineBalance::measure()
{
	if (!bayer_ && !pattern_.mixed() && !pattern_.monochrome())
		return;

	for (std::vector<float> &ratios : ratios_)
		ratios.clear();
	for (unsigned band = 0; band < meter_.bands(); band++) {
		/* Repeated bands would pass for independent evidence. */
		if (band > 0 && meter_.bandTop(band) == meter_.bandTop(band - 1))
			continue;
		for (unsigned across = band % 2; across < Meter::kCellsAcross; across += 2)
			addRatios(band, across);
	}

	for (unsigned line = 0; line < gains_.size(); line++) {
		gains_[line] = 1;
		if (ratios_[line].size() < kFewestCells)
			continue;
		/*
		 * The scene makes steps too, but of either sign and in few places: hence a median.
		 */
		const Estimate ratio = medianWithError(ratios_[line]);
		if (std::abs(ratio.value - 1) > std::max(kSmallestStep, 3 * ratio.error))
			gains_[line] =
				1 / std::clamp(ratio.value, 1 - kLargestStep, 1 + kLargestStep);
	}
}

} /* namespace interline::pipeline */
