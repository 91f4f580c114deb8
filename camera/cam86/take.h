/* SPDX-License-Identifier: MIT */
/* The course of one frame, from the start of its exposure to its last byte. */

#pragma once

#include <vector>

#include "camera/cam86/link.h"

namespace interline::cam86 {

/* It throws as its Link does. */
class Take
{
public:
	using Time = std::chrono::nanoseconds;

	enum class Stage {
		Exposing, /* by the host's clock; the firmware listens, and it can be given up */
		Reading,  /* the firmware has taken over, and will send the whole frame */
		Whole,
		Damaged,
	};

	/* Begins it. The frame is to fill `bytes`. */
	Take(Link &link, const RowPairs &rows, double exposure, std::span<uint8_t> bytes);

	/* Takes some 50 ms at most. */
	void advance();

	Stage stage() const { return stage_; }
	/* There is time for other commands. */
	bool atLeisure() const;

	/* These hold once it has ended. */
	double exposure() const { return plan_.seconds; }
	Time exposureEnd() const;
	/* How long the firmware was at work. */
	Time busy() const { return lastHeard_ - requested_; }
	size_t received() const { return received_; }

private:
	Time untilRequest() const;
	void expose();
	void read();
	size_t discard(Time timeout);

	Link &link_;
	Ft2232 &chip_;
	ExposurePlan plan_;
	std::span<uint8_t> bytes_;

	Stage stage_ = Stage::Exposing;
	Time begun_{};
	Time requested_{};
	Time lastHeard_{};
	size_t received_ = 0;
};

} /* namespace interline::cam86 */
