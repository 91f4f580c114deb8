/* SPDX-License-Identifier: MIT */
/* Holds injected faults until their moment comes. */

#pragma once

#include <chrono>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "sim/board/fault.h"

namespace interline::sim {

class FaultSchedule
{
public:
	using Time = std::chrono::nanoseconds;

	explicit FaultSchedule(uint64_t seed) : random_(seed) {}

	void add(const Fault &fault) { waiting_.push_back(fault); }
	unsigned pending(Time now) const;

	/* Counts a call on the ports, and gives the fault that strikes at it, if one does. */
	std::optional<Fault> countCall(Time now);
	/* Whether a fault of this kind has struck and not yet ended. */
	bool lasts(Fault::Kind kind, Time now) const;

	/* Counts a transfer, and gives the bit to flip: among those sent, then those received. */
	std::optional<size_t> countTransfer(size_t bytes);
	/* Counts the stream's bytes from `first` on, and damages them as is due. */
	void damageStream(std::vector<uint8_t> &bytes, size_t first);

private:
	enum class Measure {
		SpiBytes,
		StreamBytes,
		Calls,
	};

	struct Lasting {
		Fault::Kind kind;
		Time end;
	};

	static Measure measureOf(Fault::Kind kind);
	std::optional<Fault> count(Measure measure, uint64_t amount);

	std::mt19937_64 random_;
	std::vector<Fault> waiting_;
	std::vector<Lasting> lasting_;
};

} /* namespace interline::sim */
