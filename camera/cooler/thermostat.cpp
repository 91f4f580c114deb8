/* SPDX-License-Identifier: MIT */
/* A board's own cooler: the regulator, shared between threads and paused in readouts. */

#include "camera/cooler/thermostat.h"

#include <algorithm>
#include <utility>

#include "base/log.h"
#include "base/time.h"

namespace interline {

using namespace std::chrono_literals;
using State = CoolerStatus::State;

namespace {

/* The sensor warms by some kelvins in this time. A longer readout ends with the cooler on. */
constexpr auto kLongestPause = 10s;
/* The cooler then works for this many times the pause, so that a series cannot starve it. */
constexpr int kWorkPerPause = 3;

} /* namespace */

Thermostat::Thermostat(const CoolerSpec &spec) : regulator_(spec), pauses_(spec.pauseInReadout)
{
}

CoolerStatus Thermostat::status()
{
	const std::lock_guard lock(mutex_);
	return regulator_.status();
}

void Thermostat::hold(std::optional<double> setPoint)
{
	const std::lock_guard lock(mutex_);
	regulator_.hold(setPoint);
}

void Thermostat::attend(std::chrono::nanoseconds now, bool inReadout)
{
	if (!pauses_)
		return;

	const std::lock_guard lock(mutex_);
	const bool begins = !std::exchange(inReadout_, inReadout) && inReadout;
	if (paused_)
		pausedSinceStep_ += now - attendedAt_;
	attendedAt_ = now;

	if (begins && now >= nextPause_) {
		paused_ = true;
		pausedAt_ = now;
	} else if (paused_ && (!inReadout || now - pausedAt_ > kLongestPause)) {
		paused_ = false;
		nextPause_ = now + kWorkPerPause * (now - pausedAt_);
	} else {
		return;
	}

	update(regulator_.status().state);
}

void Thermostat::suspend(bool suspended)
{
	const std::lock_guard lock(mutex_);

	suspended_ = suspended;
	update(regulator_.status().state);
}

void Thermostat::step(std::optional<double> reading, double seconds)
{
	const std::lock_guard lock(mutex_);
	const State before = regulator_.status().state;

	/* Pauses are timed, since a glance at each step could always miss them, or always hit. */
	const double paused = toSeconds(std::exchange(pausedSinceStep_, {}));
	double share = paused > 0 ? std::min(paused / seconds, 1.0) : 0;
	if (suspended_ || (paused_ && share == 0))
		share = 1;

	regulator_.step(reading, seconds, share);
	update(before);
}

void Thermostat::update(State before)
{
	const CoolerStatus &status = regulator_.status();

	try {
		drive(paused_ || suspended_ ? 0 : status.power);
	} catch (const std::exception &error) {
		regulator_.fail(error.what());
	}

	if (status.state == State::Failed && before != State::Failed)
		log::error("the cooler's power is cut: " + status.fault);
}

} /* namespace interline */
