/* SPDX-License-Identifier: MIT */
/* From the FT2232H's channel A to the host. Nothing holds the converter back when it is full. */

#pragma once

#include <optional>
#include <vector>

#include "sim/cam86/microcontroller.h"

namespace interline::sim::cam86 {

class Fifo
{
public:
	/* It begins once `after` more bytes have come. */
	struct Outage {
		size_t after;
		Time duration;
	};

	/* The bytes come evenly over `length`. */
	void write(Time at, Time length, std::span<const uint8_t> bytes);
	size_t read(Time now, std::span<uint8_t> buffer);
	/* Drops all that it holds. */
	void listen(bool listening);

	void stall(Time now, const Outage &outage);
	void unplug(Time now, const Outage &outage);
	bool plugged(Time now) const { return now >= outUntil_; }
	/* Whether the cable has been out since the last call. */
	bool takeUnplugging();

private:
	void beginOutages(Time now);

	bool listening_ = false;
	std::vector<uint8_t> bytes_;
	size_t taken_ = 0;
	size_t inChip_ = 0; /* the last of them, during a stall */

	std::optional<Outage> stall_;
	std::optional<Outage> unplug_;
	Time stalledUntil_{};
	Time outUntil_{};
	bool wasOut_ = false;
};

} /* namespace interline::sim::cam86 */
