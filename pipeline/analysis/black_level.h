/* SPDX-License-Identifier: MIT */
/* The black level of every line, from the optical black. */

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/analysis/line_reader.h"

namespace interline::pipeline {

/*
 * A line's level is a smooth drift through its field, plus as much of its own deviation as
 * is both more than the noise of its few black pixels and shown to be in the picture too.
 */
class BlackLevel
{
public:
	/* Every line has the level `fixed` until measure() finds better. */
	BlackLevel(const FrameLayout &layout, double fixed);

	void measure(const LineReader &reader);

	/* All in DN. */
	float at(FrameLayout::Line line) const { return levels_[line.field][line.index]; }
	double mean() const { return mean_; }
	double pixelNoise() const { return pixelNoise_; }

private:
	struct Line {
		FrameLayout::Line source;
		bool inPicture;
		float measured = 0;
		float drift = 0;
	};

	std::span<const uint16_t> samplesOf(size_t line) const;
	void surveyColumns();
	void chooseColumns(double tolerance);
	float lineLevel(size_t line) const;
	static void fitDrift(std::span<Line> field);
	double lineNoiseShare(const LineReader &reader);
	double shareInPicture(const LineReader &reader) const;

	FrameLayout::Columns columns_;
	/* Field by field, in the order of reading. */
	std::vector<Line> lines_;
	std::vector<uint16_t> samples_;
	std::vector<float> offsets_;
	std::vector<float> sortedOffsets_;
	std::vector<float> deviations_;
	std::vector<unsigned> goodColumns_;
	std::vector<uint16_t> goodMask_;
	int outlierLimit_ = 0;

	std::vector<std::vector<float>> levels_;
	double mean_;
	double pixelNoise_ = 0;
};

} /* namespace interline::pipeline */
