/* SPDX-License-Identifier: MIT */
/* The modelled gateware's strobe pulse. Times are pixel clocks. */

#pragma once

#include <cstdint>
#include <utility>

#include "fpga/host/link/driver.h"

namespace interline::sim {

class StrobeTimer
{
public:
	/* The program's signals from `now` on, with the pulse in place of their own strobe. */
	uint32_t apply(uint32_t signals, uint64_t now, const fpga::StrobePulse &pulse)
	{
		const bool exposing = signals & fpga::signal::kStrobe;
		if (!std::exchange(exposing_, exposing) && exposing) {
			begin_ = now + pulse.delay;
			end_ = begin_ + pulse.width;
		}

		const bool on = now >= begin_ && (begin_ == end_ ? exposing : now < end_);
		return (signals & ~fpga::signal::kStrobe) | (on ? fpga::signal::kStrobe : 0);
	}

	/* Until when that holds. */
	uint64_t nextEdge(uint64_t now) const
	{
		return now < begin_ ? begin_ : now < end_ ? end_ : UINT64_MAX;
	}

private:
	bool exposing_ = false;
	uint64_t begin_ = 0;
	uint64_t end_ = 0;
};

} /* namespace interline::sim */
