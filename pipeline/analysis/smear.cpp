/* SPDX-License-Identifier: MIT */
/* The light that leaks into each vertical register, from the shielded lines. */

#include "pipeline/analysis/smear.h"

#include <algorithm>
#include <cmath>

#include "pipeline/analysis/line_kernels.h"
#include "pipeline/engine/plane.h"

namespace interline::pipeline {

namespace {

/* An estimate below this many of its own deviations would only draw stripes of noise. */
constexpr double kSignificant = 4;
/* Smear too faint to show in one column is sought in this many of its colours on either side. */
constexpr int kFaintReach = 8;

/* Fades in from the threshold, so that a column near it does not blink. */
float significantPart(float smear, float threshold)
{
	return std::max(0.0F, std::min(2 * (smear - threshold), smear));
}

/* How far the mean of n Gaussian values falls, in deviations, when the highest is left out. */
double trimmingLoss(size_t n)
{
	/* A fit to the expected greatest of n, for the 2 to 20 lines that sensors have. */
	const double expectedHighest = 1.25 * std::sqrt(std::log(n)) - 0.4;
	return expectedHighest / (n - 1);
}

} /* namespace */

Smear::Smear(const FrameLayout &layout)
	: line_(layout.width() + kMaxLanes), highest_(line_.size()), sums_(line_.size()),
	  measured_(layout.width()), columns_(layout.width())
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
		gatherColumns(line_.data(), layout.width(), sums_.data(), highest_.data());
		blackSum += black.at(line);
	}

	const float zero = blackSum / lines - trimmingLoss(lines) * black.pixelNoise();
	const float perLine = 1.0F / (lines - 1);
	for (size_t x = 0; x < measured_.size(); x++)
		measured_[x] = (sums_[x] - highest_[x]) * perLine - zero;

	/* Rounding to whole DN is noise too. */
	const double noise = std::max(0.5, black.pixelNoise());
	const float threshold = kSignificant * noise / std::sqrt(lines - 1);
	found_ = false;
	for (int parity = 0; parity < 2; parity++)
		keepSignificant(parity, threshold);
}

void Smear::keepSignificant(int parity, float threshold)
{
	const int width = measured_.size();
	double sum = 0;
	int count = 0;
	/* Columns that stand out by themselves are left out, or a streak would get a dark halo. */
	const auto slide = [&](int x, int sign) {
		if (x >= 0 && x < width && measured_[x] < 2 * threshold) {
			sum += sign * measured_[x];
			count += sign;
		}
	};

	for (int x = parity; x < parity + 2 * kFaintReach; x += 2)
		slide(x, 1);
	for (int x = parity; x < width; x += 2) {
		slide(x + 2 * kFaintReach, 1);
		const float faint =
			count ? significantPart(sum / count, threshold / std::sqrt(count)) : 0;
		columns_[x] = std::max(faint, significantPart(measured_[x], threshold));
		found_ = found_ || columns_[x] > 0;
		slide(x - 2 * kFaintReach, -1);
	}
}

} /* namespace interline::pipeline */
