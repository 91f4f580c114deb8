/* SPDX-License-Identifier: MIT */
/* The brightest thing in a frame, however small. */

#include "pipeline/analysis/peak_meter.h"

#include <algorithm>

#include "pipeline/analysis/line_kernels.h"
#include "pipeline/engine/plane.h"

namespace interline::pipeline {

namespace {

/*
 * A block's highest samples of each kind give the colour of its brightest thing, and an edge
 * cannot falsify that as it does one tile's.
 */
constexpr unsigned kBlockSide = 16;

} /* namespace */

PeakMeter::PeakMeter(unsigned width) : line_(width + 2 + kMaxLanes)
{
	highest_.fill(line_);
}

void PeakMeter::gather(const Analysis &analysis, unsigned top, unsigned bottom)
{
	for (std::vector<uint16_t> &row : highest_)
		std::ranges::fill(row, 0);
	for (unsigned y = top; y < bottom; y++) {
		analysis.reader().readPicture(y, line_.data());
		keepHighestPairs(line_.data(), analysis.reader().layout().width(),
				 highest_[y % Pattern::kRows].data());
	}
}

Peak PeakMeter::measure(const Analysis &analysis, const ColourModel &colour,
			const WhiteBalance &light)
{
	const FrameLayout &layout = analysis.reader().layout();
	const ColourModel::Balance balance = colour.balance(light);
	const auto blockAt = [&](unsigned left, double black) {
		ColourModel::Levels levels{};
		for (unsigned y = 0; y < Pattern::kRows; y++) {
			std::array<uint16_t, 2> most{};
			for (unsigned x = left; x < std::min(left + kBlockSide, layout.width());
			     x++)
				most[x % 2] = std::max(most[x % 2], highest_[y][x]);
			for (unsigned x = 0; x < 2; x++) {
				double &level = levels[colour.pattern().kindAt(x, y)];
				level = std::max(level, (most[x] - black) / analysis.range());
			}
		}
		return levels;
	};

	Peak peak;
	for (unsigned top = 0; top < layout.height(); top += kBlockSide) {
		/* The last band overlaps the one before it, so that it has every kind of row. */
		const unsigned bottom = std::min(top + kBlockSide, layout.height());
		gather(analysis, bottom - std::min(bottom, kBlockSide), bottom);
		for (unsigned left = 0; left < layout.width(); left += kBlockSide) {
			const ColourModel::Levels levels = blockAt(left, analysis.black(top));
			peak.clipped |= std::ranges::max(levels) >= Meter::kClipping;
			peak.level = std::max({ peak.level,
						std::ranges::max(diagonal(balance.gains) * levels),
						std::ranges::max(colour.srgb(balance, levels)) });
		}
	}
	return peak;
}

} /* namespace interline::pipeline */
