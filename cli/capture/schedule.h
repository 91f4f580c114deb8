/* SPDX-License-Identifier: MIT */
/* The times of a time lapse. */

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

namespace interline::cli {

/*
 * Ticks are whole intervals after the first round, so a late round does not delay the rest. Times
 * are in seconds, on any one clock.
 */
class Schedule
{
public:
	Schedule(std::optional<double> interval, std::optional<double> duration)
		: interval_(interval), duration_(duration)
	{
	}

	/* When the next round should start, if it has a time. */
	std::optional<double> due() const
	{
		return begun_ && interval_ ? std::optional(first_ + next_ * *interval_)
					   : std::nullopt;
	}

	/* False if a round that starts then is too late for the duration. */
	bool allows(double start) const
	{
		/* Three intervals of 0.1 s are not to fall short of 0.3 s. */
		constexpr double kRounding = 1e-6;

		if (!begun_ || !duration_)
			return true;
		return (interval_ ? tickOf(start) * *interval_ : start - first_) + kRounding <
		       *duration_;
	}

	void begin(double start)
	{
		if (!std::exchange(begun_, true))
			first_ = start;
		if (!interval_)
			return;
		const int64_t tick = tickOf(start);
		skipped_ += tick - next_;
		next_ = tick + 1;
	}

	/* Ticks that passed while the camera was busy. */
	int64_t skipped() const { return skipped_; }

private:
	int64_t tickOf(double start) const
	{
		return std::max<int64_t>(next_, std::llround((start - first_) / *interval_));
	}

	std::optional<double> interval_;
	std::optional<double> duration_;
	bool begun_ = false;
	double first_ = 0;
	int64_t next_ = 0;
	int64_t skipped_ = 0;
};

} /* namespace interline::cli */
