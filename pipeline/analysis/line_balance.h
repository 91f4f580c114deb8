/* SPDX-License-Identifier: MIT */
/* Gains that even out line crawl and field flicker. */

#pragma once

#include <vector>

#include "pipeline/analysis/meter.h"

namespace interline::pipeline {

/*
 * Every line holds one signal that is the same for all: its green in a Bayer mosaic, or the
 * sum of its columns where rows were mixed or there is no colour. So any step in that signal
 * that repeats with the fields and the lines, all over the picture, is the sensor's.
 */
class LineBalance
{
public:
	LineBalance(const Meter &meter, const Pattern &pattern);

	void measure();
	float gain(unsigned y) const { return gains_[y % gains_.size()]; }

private:
	float commonSignal(unsigned band, unsigned line, unsigned across) const;
	void addRatios(unsigned band, unsigned across);

	const Meter &meter_;
	const Pattern &pattern_;
	bool bayer_;
	std::vector<float> gains_;
	/* For each line of a band: its signal over the band's, wherever that can be trusted. */
	std::vector<std::vector<float>> ratios_;
};

} /* namespace interline::pipeline */
