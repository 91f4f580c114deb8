/* SPDX-License-Identifier: MIT */
/* Times on the wall clock, and as FITS headers state them. */

#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "base/time.h"

namespace interline {

/* UTC in ISO 8601, to the microsecond. */
template<typename Duration>
std::string isoDate(std::chrono::sys_time<Duration> time)
{
	const auto whole = std::chrono::floor<std::chrono::seconds>(time);
	const std::time_t seconds = whole.time_since_epoch().count();
	std::tm parts = {};
	char text[32] = "";
	std::strftime(text, sizeof(text), "%FT%T", gmtime_r(&seconds, &parts));
	return fmt::format("{}.{:06}", text, (time - whole) / std::chrono::microseconds(1));
}

/*
 * Dates for times on CLOCK_MONOTONIC. The kernel slews both clocks alike, so their difference
 * changes only when the wall clock is set, or the machine has slept.
 */
class WallClock
{
public:
	using Time = std::chrono::sys_time<std::chrono::nanoseconds>;

	explicit WallClock(std::function<Time()> now = std::chrono::system_clock::now)
		: now_(std::move(now))
	{
	}

	Time at(std::chrono::nanoseconds monotonic)
	{
		const Time epoch = readEpoch();
		if (!epoch_ || abs(epoch - *epoch_) > kLeastStep)
			epoch_ = epoch;
		return *epoch_ + monotonic;
	}

private:
	/* Less than this is taken for the noise of reading two clocks, and moves no date. */
	static constexpr std::chrono::microseconds kLeastStep{ 500 };
	static constexpr unsigned kReadings = 4;

	/* To be held up between the two clocks can only make a reading earlier. */
	Time readEpoch() const
	{
		Time latest = Time::min();
		for (unsigned i = 0; i < kReadings; i++) {
			const Time wall = now_();
			latest = std::max(latest, wall - monotonicNow());
		}
		return latest;
	}

	std::function<Time()> now_;
	std::optional<Time> epoch_;
};

} /* namespace interline */
