/* SPDX-License-Identifier: MIT */
/*
 * Follows a front end's three clocks while they pause together, within a long pixel.
 *
 * A pause leaves the edges in their order and only moves them apart, so it keeps every least time
 * that the usual waveform keeps. It lasts whole clocks: to the chip, each edge is missed so often.
 */

#pragma once

#include <array>
#include <cstdint>

#include "sim/board/converter.h"
#include "sim/edges.h"

namespace interline::sim {

class ConverterPauses
{
public:
	explicit ConverterPauses(const ConverterClocks &usual = {});

	/* Takes one clock. False if that is no pause but another waveform, or the clocks' end. */
	bool follow(const ConverterClocks &clocks);
	/* No edge was missed in the last three clocks. */
	bool over() const { return recent_ == 0; }

	/*
	 * How often the edge that is usual at `time` has been missed, up to and including then. In
	 * eighths from the latest clock's start, -16 to 15. The next clock is taken to end a pause.
	 */
	int missedBy(int time) const;
	bool missed(int time) const { return missedBy(time) != missedBy(time - kEighths); }

private:
	bool hasEdge(int eighth) const;
	int nextEdge(int eighth) const;

	ConverterClocks usual_;
	unsigned levels_; /* of the three pins */
	int due_;	  /* the eighth of the next edge */
	unsigned pausedClocks_ = 0;

	std::array<int, kEighths> missed_ = {};
	/* A byte for each clock, the latest lowest, with a bit for each missed edge. */
	uint32_t recent_ = 0;
};

} /* namespace interline::sim */
