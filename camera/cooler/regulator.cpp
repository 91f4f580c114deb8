/* SPDX-License-Identifier: MIT */
/* From a thermometer's readings to a Peltier's power. */

/*
 * A PI loop follows a reference that moves to the set point no faster than the ramp, since a
 * sudden change strains the sensor's package and frosts its window.
 *
 * Whatever goes wrong with a cooler, the loop answers with more power, and a Peltier that cannot
 * shed its heat then cooks the sensor. Three things prevent that, and neither a pause nor a new
 * set point makes any of them forget. powerLimit() bounds the heat sink's temperature, guard()
 * sees a cooler that loses ground, and challenge() sees a reading that does not follow the power.
 */

#include "camera/cooler/regulator.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/error.h"

namespace interline {

using State = CoolerStatus::State;

namespace {

/* All of these are assumed, unless they name a source. */

/* Steady is this near to the set point, for this many seconds. */
constexpr double kTolerance = 0.2;
constexpr double kRestTime = 20;

/* Open and shorted probes read far outside this range. */
constexpr double kLowestReading = -100;
constexpr double kHighestReading = 125;
/* No cold finger moves so far between readings, but a DS18B20 that was reset reads 85 C. */
constexpr double kLargestJump = 10;

/* Sony rates these sensors for work up to 60 C. */
constexpr double kHottest = 55;

/*
 * Derived from the simulated module: the mean power that keeps its faces close enough for a heat
 * sink under 80 C. It is 1 up to the first temperature, and falls to its least at the second.
 */
constexpr double kFullPowerBelow = -6;
constexpr double kLeastPowerAbove = 24;
constexpr double kLeastPowerLimit = 0.4;
/* In seconds: about the time constant of a light cold finger, and well under a heat sink's. */
constexpr double kMeanTime = 60;

/* A runaway is this rise, beyond what the air explains in a second and pauses by their power. */
constexpr double kRunawayRise = 5;
constexpr double kAirRise = 6.0 / 3600;
constexpr double kPauseRise = 50;

/* In seconds: how long a reading may stand still, and how long the nudge then takes to grow. */
constexpr double kStillTime = 30;
constexpr double kStillTimeAtLimit = 120;
constexpr double kNudgeTime = 60;
constexpr double kStrictNudgeTime = 80;
/* More than a thermometer that hangs in the air moves by itself in that time. */
constexpr double kClearMove = 0.5;

} /* namespace */

double safePower(double temperature)
{
	const double warmth =
		(temperature - kFullPowerBelow) / (kLeastPowerAbove - kFullPowerBelow);
	return std::lerp(1.0, kLeastPowerLimit, std::clamp(warmth, 0.0, 1.0));
}

Regulator::Challenge::Challenge(double temperature, bool patient)
	: reading(temperature), furthest(temperature),
	  time(patient ? -kStillTimeAtLimit : -kStillTime)
{
}

/* A step against the nudge proves nothing: a loose thermometer follows the air. */
bool Regulator::Challenge::isMetBy(double temperature)
{
	const double margin = strict ? kClearMove : 0;
	if (time <= 0)
		return std::abs(temperature - reading) > margin;

	furthest = warms ? std::min(furthest, temperature) : std::max(furthest, temperature);
	return std::abs(temperature - furthest) > margin ||
	       std::abs(temperature - reading) > kClearMove;
}

/* It cools more gently than it warms, since a Peltier does most with its first ampere. */
double Regulator::Challenge::nudge() const
{
	const double growth = std::max(time, 0.0) / kNudgeTime;
	return (warms ? -1 : 0.5) * growth * growth * growth;
}

bool Regulator::Challenge::isLost() const
{
	return time > (strict ? kStrictNudgeTime : kNudgeTime);
}

bool Regulator::running() const
{
	return status_.state != State::Off && status_.state != State::Failed;
}

void Regulator::hold(std::optional<double> setPoint)
{
	if (setPoint && !(*setPoint >= kColdestSetPoint && *setPoint <= kWarmestSetPoint))
		throw InputError(fmt::format("the set point must be from {} C to {} C",
					     kColdestSetPoint, kWarmestSetPoint));
	if (running() && setPoint == status_.setPoint)
		return;

	status_.state = setPoint ? State::Settling : run_.begun ? State::Warming : State::Off;
	status_.setPoint = setPoint;
	status_.fault.clear();
	run_.timeAtRest = 0;
}

void Regulator::fail(std::string cause)
{
	status_.state = State::Failed;
	status_.setPoint.reset();
	status_.power = 0;
	status_.fault = std::move(cause);
	run_ = {};
}

void Regulator::step(std::optional<double> reading, double seconds, double paused)
{
	/* After a suspend the sensor has warmed, so the ramp starts anew from where it is. */
	if (seconds > kLongestSilence) {
		average(seconds, 1);
		status_.temperature.reset();
		status_.power = 0;
		run_ = {};
		seconds = kInterval;
	}

	average(seconds, paused);
	const double elapsed = std::min(silence_ + seconds, kLongestSilence);
	if (!believe(reading, seconds) || !reading || !running())
		return;
	if (!run_.begun)
		run_ = { .begun = true,
			 .reference = *reading,
			 .limit = spec_.maxPower,
			 .challenge = Challenge(*reading, false) };

	const double powered = elapsed * (1 - paused);
	moveReference(elapsed);
	regulate(*reading, powered);
	if (status_.setPoint)
		challenge(*reading, powered);
	else
		run_.challenge = Challenge(*reading, false);
	guard(*reading, elapsed);
	if (running())
		judge(*reading, elapsed);
}

void Regulator::average(double seconds, double paused)
{
	const double weight = std::min(seconds / kMeanTime, 1.0);

	delivered_ += weight * (status_.power * (1 - paused) - delivered_);
	withheld_ += weight * (status_.power * paused - withheld_);
}

/* A few bad readings are ridden out at the last power. */
bool Regulator::believe(std::optional<double> reading, double seconds)
{
	if (reading && *reading >= kLowestReading && *reading <= kHighestReading &&
	    std::abs(*reading - status_.temperature.value_or(*reading)) <= kLargestJump) {
		if (status_.temperature && *status_.temperature != *reading)
			grain_ = std::min(grain_, std::abs(*reading - *status_.temperature));
		status_.temperature = reading;
		silence_ = 0;
		return true;
	}

	silence_ += seconds;
	if (silence_ >= kLongestSilence) {
		status_.temperature.reset();
		if (running())
			fail("the thermometer gives no sound reading");
	}
	return false;
}

/* The reference waits for a cooler that cannot follow, or the ramp would later be outrun. */
void Regulator::moveReference(double seconds)
{
	const double most = spec_.ramp * seconds;
	const double lowest = run_.demand < run_.limit ? -most : 0;
	const double highest = run_.demand > 0 ? most : 0;

	run_.reference +=
		std::clamp(status_.setPoint.value_or(HUGE_VAL) - run_.reference, lowest, highest);
}

/*
 * The heat sink has no thermometer, but it is warmer than the sensor by no more than the power
 * can hold, which is some 75 K at full. So a warm sensor gets full power only briefly. Without
 * this, the loop would hide a stopped fan until the heat sink was past 80 C.
 */
double Regulator::powerLimit(double temperature) const
{
	const double mean = safePower(temperature);
	return std::min(mean + 2 * std::max(mean - delivered_, 0.0), spec_.maxPower);
}

void Regulator::regulate(double temperature, double seconds)
{
	run_.limit = powerLimit(temperature);

	const double proportional = (temperature - run_.reference) / spec_.band;
	const double wanted = proportional + run_.integral;
	const bool atLimit = proportional > 0 ? wanted >= run_.limit : wanted <= 0;

	if (!atLimit)
		run_.integral += proportional * seconds / spec_.integralTime;
	status_.power = run_.demand = std::clamp(wanted, 0.0, run_.limit);
}

/*
 * A frozen reading looks like perfect regulation. So one that stands still gets a nudge of the
 * power, which starts gently enough for a sound thermometer to end it at its next step. When the
 * power has run to its limit, the thermometer may be adrift, and must once move further.
 */
void Regulator::challenge(double temperature, double seconds)
{
	Challenge &it = run_.challenge;
	const bool atLimit = run_.strain && run_.demand == run_.limit;
	if (it.time <= 0) {
		it.strict = atLimit && !run_.strain->proven;
		it.warms = run_.demand > run_.limit / 4;
	}

	if (it.isMetBy(temperature)) {
		if (atLimit && it.strict && it.time > 0)
			run_.strain->proven = true;
		it = Challenge(temperature, atLimit && run_.strain->proven);
	}
	if (!atLimit)
		it.time = std::max(it.time, -kStillTime);
	it.time += seconds;

	status_.power = std::clamp(run_.demand + it.nudge() * run_.limit, 0.0, run_.limit);
}

void Regulator::guard(double temperature, double seconds)
{
	std::optional<Strain> &strain = run_.strain;
	if (!strain && run_.demand == run_.limit)
		strain = Strain{ temperature };
	else if (run_.demand < run_.limit && temperature <= run_.reference)
		strain.reset();

	double rise = 0;
	if (strain) {
		strain->coldest = std::min(strain->coldest + kAirRise * seconds, temperature);
		strain->mostWithheld = std::max(strain->mostWithheld, withheld_);
		rise = temperature - strain->coldest - kPauseRise * strain->mostWithheld;
	}

	if (temperature > kHottest)
		fail(fmt::format("the sensor is above {} C", kHottest));
	else if (rise > kRunawayRise)
		fail("the temperature rises at full power; check the fan, the Peltier's supply and "
		     "polarity, and the thermometer's seat");
	else if (run_.challenge.isLost())
		fail("the reading does not follow the power: the thermometer is stuck or loose, or "
		     "the Peltier does not cool");
}

void Regulator::judge(double temperature, double seconds)
{
	const bool doubted = run_.challenge.time > kNudgeTime * 3 / 4;
	const bool atRest = status_.setPoint ? std::abs(temperature - *status_.setPoint) <=
						       std::max(kTolerance, grain_)
					     : status_.power == 0;
	run_.timeAtRest = atRest && !doubted ? run_.timeAtRest + seconds : 0;

	const bool rested = run_.timeAtRest >= kRestTime;
	if (status_.setPoint) {
		status_.state = rested ? State::Steady : State::Settling;
	} else if (rested) {
		status_.state = State::Off;
		run_ = {};
	}
}

} /* namespace interline */
