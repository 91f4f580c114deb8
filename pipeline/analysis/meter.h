/* SPDX-License-Identifier: MIT */
/* Mean levels over a grid, from bands of lines spread down the picture. */

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/analysis/black_level.h"
#include "pipeline/analysis/line_reader.h"
#include "pipeline/colour/pattern.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

class Meter
{
public:
	static constexpr unsigned kCellsAcross = Statistics::kZonesAcross;
	/* From this share of the range: a sensor's own clipping is soft, and noisy. */
	static constexpr double kClipping = 0.98;

	/* A stretch of one line. Levels are shares of the range, for even and odd columns. */
	struct Cell {
		std::array<float, 2> level;
		float clipped;
	};

	Meter(const FrameLayout &layout, const Pattern &pattern);

	/* `range` is from black to clipping, in DN. */
	void measure(const LineReader &reader, const BlackLevel &black,
		     std::span<const float> smear, double range);
	void fillZones(Statistics &statistics) const;

	/* A band has every kind of line: two from each field, and the whole tile. */
	unsigned bands() const { return bandTops_.size(); }
	unsigned bandHeight() const { return bandHeight_; }
	unsigned bandTop(unsigned band) const { return bandTops_[band]; }
	const Cell &cell(unsigned band, unsigned line, unsigned across) const
	{
		return cells_[(band * bandHeight_ + line) * kCellsAcross + across];
	}

private:
	Statistics::Zone zone(unsigned across, unsigned down) const;

	const Pattern &pattern_;
	unsigned bandHeight_;
	std::vector<unsigned> bandTops_;
	std::vector<uint16_t> line_;
	std::vector<Cell> cells_;
};

} /* namespace interline::pipeline */
