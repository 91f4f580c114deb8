/* SPDX-License-Identifier: MIT */
/*
 * Turns the FPGA's clock into the host's time.
 *
 * A reading of that clock reaches the host late, by as much as the load makes it, but never early.
 * So the relation between the clocks is the line that lies under all recent readings, and closest
 * to them. Stamps approach that line slowly, so that their intervals stay the counted ones.
 */

#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>

namespace interline {

class ClockFit
{
public:
	using Time = std::chrono::nanoseconds;

	explicit ClockFit(double hertz) : hertz_(hertz) {}

	void restart() { *this = ClockFit(hertz_); }
	/* The counter had this value at some time between the two. */
	void add(uint64_t clock, Time before, Time after);
	/* It has too few readings to have met a quick one. */
	bool young() const;

	/* For clocks in their order, each from before the latest reading. */
	Time stamp(uint64_t clock);

private:
	/* In seconds: the FPGA's time since the first reading, and how far the host's is ahead. */
	struct Point {
		double time;
		double lead;
	};

	struct Line {
		double at(double time) const { return lead + slope * time; }

		double lead = 0;
		double slope = 0;
	};

	/* One for each second that had a reading. */
	static constexpr size_t kPoints = 32;

	double timeOf(uint64_t clock) const;
	bool hasJumped(uint64_t clock, Time before, Time after) const;
	void keep(const Point &point);
	double hullSlope() const;
	void fit();

	double hertz_;
	uint64_t readings_ = 0;
	Time origin_{};
	/* Of the latest reading. */
	uint64_t clock_ = 0;
	int64_t elapsed_ = 0;
	Time after_{};

	std::array<Point, kPoints> points_ = {};
	size_t count_ = 0;
	Line line_;
	std::optional<Point> stamped_;
};

} /* namespace interline */
