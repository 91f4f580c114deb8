/* SPDX-License-Identifier: MIT */
/* A time as FITS headers state it. */

#pragma once

#include <chrono>
#include <ctime>
#include <string>

#include <fmt/core.h>

namespace interline {

/* UTC in ISO 8601, to the millisecond. */
template<typename Duration>
std::string isoDate(std::chrono::sys_time<Duration> time)
{
	const auto whole = std::chrono::floor<std::chrono::seconds>(time);
	const std::time_t seconds = whole.time_since_epoch().count();
	std::tm parts = {};
	char text[32] = "";
	std::strftime(text, sizeof(text), "%FT%T", gmtime_r(&seconds, &parts));
	return fmt::format("{}.{:03}", text, (time - whole) / std::chrono::milliseconds(1));
}

} /* namespace interline */
