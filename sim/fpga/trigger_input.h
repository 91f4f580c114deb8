/* SPDX-License-Identifier: MIT */
/* Which triggers the modelled gateware takes, and when. Times are pixel clocks. */

#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "fpga/host/link/registers.h"

namespace interline::sim {

class TriggerInput
{
public:
	void configure(uint32_t mode);
	void setDelay(uint32_t clocks) { delay_ = clocks; }
	/* As a run ends. */
	void forget();

	void addEdge(uint64_t arrival, bool rising) { edges_.push_back({ arrival, rising }); }
	/* When update() must be called next, or UINT64_MAX. */
	uint64_t nextEvent() const;
	/* These two return whether the sequencer's trigger fires. */
	bool update(uint64_t now, bool running);
	bool softTrigger(uint64_t now);
	/* A SkipIfTriggered has found no trigger. */
	void listen(uint64_t now);

	bool enabled() const { return mode_ & fpga::trigger::kEnabled; }
	bool timed() const { return enabled() && (mode_ & fpga::trigger::kTimed); }
	bool listening() const { return listeningSince_.has_value(); }
	/* A SkipIfTriggered that would end at `now` lasts so much longer. */
	uint64_t linger(uint64_t now) const;
	uint32_t missed() const { return missed_; }

private:
	struct Edge {
		uint64_t arrival;
		bool rising;
	};

	void miss(uint64_t now);

	uint32_t mode_ = 0;
	uint32_t delay_ = 0;
	std::deque<Edge> edges_;
	std::optional<uint64_t> listeningSince_;
	std::optional<uint64_t> heldSince_; /* of a soft trigger */
	uint64_t release_ = 0;
	uint32_t missed_ = 0;
	uint64_t lastMiss_ = 0;
};

} /* namespace interline::sim */
