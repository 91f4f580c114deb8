/* SPDX-License-Identifier: MIT */
/* The light that leaks into each vertical register, from the shielded lines. */

#include "pipeline/analysis/smear.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

namespace {

/* An estimate below this many of its own deviations would only draw stripes of noise. */
constexpr double kSignificant = 4;

/* How far the mean of n Gaussian values falls, in deviations, when the highest is left out. */
double trimmingLoss(size_t n)
{
	const double expectedHighest = 1.25 * std::sqrt(std::log(n)) - 0.4;
	return expectedHighest / (n - 1);
}

} /* namespace */

Smear::Smear(const FrameLayout &layout)
	: line_(layout.width()), highest_(layout.width()), sums_(layout.width()),
	  columns_(layout.width())
{
}

void Smear::measure(const LineReader &reader, const BlackLevel &black)
{
	/* One line cannot tell smear from a hot pixel. */
	const FrameLayout &layout = reader.layout();
	const size_t lines = layout.shielded.size();
	if (lines < 2)
		return;

	std::fill(sums_.begin(), sums_.end(), 0);
	std::fill(highest_.begin(), highest_.end(), 0);
	double blackSum = 0;
	for (const FrameLayout::Line &line : layout.shielded) {
		reader.read(line, layout.active, line_.data());
		for (size_t x = 0; x < line_.size(); x++) {
			sums_[x] += line_[x];
			highest_[x] = std::max(highest_[x], line_[x]);
		}
		blackSum += black.at(line);
	}

	const double noise = std::max(0.5, black.pixelNoise());
	const float zero = blackSum / lines - trimmingLoss(lines) * black.pixelNoise();
	const float threshold = kSignificant * noise / std::sqrt(lines - 1);
	const int32_t leastSum = (zero + threshold) * (lines - 1);
	found_ = false;
	for (size_t x = 0; x < columns_.size(); x++) {
		const int32_t sum = sums_[x] - highest_[x];
		columns_[x] = 0;
		if (sum <= leastSum)
			continue;

		/* Fades in from the threshold, so that a column near it does not blink. */
		const float smear = float(sum) / (lines - 1) - zero;
		columns_[x] = std::clamp(2 * (smear - threshold), 0.0F, smear);
		found_ = true;
	}
}

} /* namespace interline::pipeline */
