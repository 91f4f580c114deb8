/* SPDX-License-Identifier: MIT */
/* All that is measured in a frame before any of its picture is made. */

#include "pipeline/analysis/analysis.h"

#include <algorithm>

namespace interline::pipeline {

Analysis::Analysis(const Source &source, const Pattern &pattern, Stages stages)
	: stages_(stages), saturation_(source.saturation), reader_(source),
	  black_(source.layout,
		 reader_.pedestal() + (stages.has(Stage::Black) ? source.blackLevel : 0)),
	  smear_(source.layout), meter_(source.layout, pattern), lineBalance_(meter_, pattern)
{
}

void Analysis::measure(const Frame &frame)
{
	reader_.start(frame);
	if (stages_.has(Stage::Black)) {
		black_.measure(reader_);
		if (stages_.has(Stage::Smear))
			smear_.measure(reader_, black_);
	}

	/* Analogue gain does not widen the range, or it would not brighten the picture. */
	range_ = reader_.clipLevel() - black_.mean();
	range_ = std::max(1.0, std::min(range_, saturation_.value_or(range_)));

	meter_.measure(reader_, black_, smear_.columns(), range_);
	if (stages_.has(Stage::Lines))
		lineBalance_.measure();

	meter_.fillZones(statistics_);
	statistics_.blackLevel = black_.mean();
	statistics_.readNoise = black_.pixelNoise();
	statistics_.exposure = frame.exposure;
	statistics_.analogueGain = frame.analogueGain;
	statistics_.digitalGain = frame.digitalGain;
}

} /* namespace interline::pipeline */
