/* SPDX-License-Identifier: MIT */
/* A progress bar for a long wait. */

#include "base/progress.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <unistd.h>

#include <fmt/core.h>

namespace interline {

namespace {

using namespace std::chrono_literals;

constexpr double kShortestShown = 2; /* seconds */

std::string clockText(double seconds)
{
	return fmt::format("{}:{:02}", unsigned(seconds) / 60, unsigned(seconds) % 60);
}

std::string bar(double elapsed, double total)
{
	constexpr unsigned kBarWidth = 30;

	if (total == 0)
		return clockText(elapsed);
	const double share = std::min(elapsed / total, 1.0);
	return fmt::format("[{:<{}}] {:3.0f} %  {} of {}", std::string(share * kBarWidth, '#'),
			   kBarWidth, 100 * share, clockText(share * total), clockText(total));
}

/* False if it was cut short. */
bool pause(const std::stop_token &stop, std::chrono::milliseconds time)
{
	std::mutex mutex;
	std::unique_lock lock(mutex);
	std::condition_variable_any().wait_for(lock, stop, time, [] { return false; });
	return !stop.stop_requested();
}

void paint(const std::stop_token &stop, const std::string &label, double total)
{
	const auto start = std::chrono::steady_clock::now();
	if (!pause(stop, 500ms))
		return;
	if (!isatty(STDERR_FILENO)) {
		const std::string line = total > 0 ? label + " for " + clockText(total) : label;
		std::fprintf(stderr, "%s\n", line.c_str());
		return;
	}

	do {
		const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
		std::fprintf(stderr, "\r%s %s\033[K", label.c_str(),
			     bar(time.count(), total).c_str());
	} while (pause(stop, 200ms));
	std::fputs("\r\033[K", stderr);
}

} /* namespace */

Progress::Progress(std::string label, double seconds)
{
	if (seconds == 0 || seconds >= kShortestShown)
		painter_ = std::jthread(paint, std::move(label), seconds);
}

} /* namespace interline */
