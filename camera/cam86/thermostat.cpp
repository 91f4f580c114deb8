/* SPDX-License-Identifier: MIT */
/*
 * A cam86's cooler.
 *
 * The camera keeps a true target, so it goes on regulating if the host dies. But no firmware has a
 * ramp, or any guard: with a stopped fan or a lost thermometer it stays at full power.
 */

#include "camera/cam86/thermostat.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "base/log.h"
#include "base/time.h"
#include "camera/cooler/regulator.h"

namespace interline::cam86 {

namespace {

/* Derived: the firmware takes no colder target, and measures once a second. */
constexpr double kColdestTarget = -50;
constexpr std::chrono::milliseconds kInterval(500);

/* The rest is assumed. Times are in seconds. */

/* A DS18B20 reads 85 C until its first conversion. The firmware passes that on. */
constexpr double kColdestReading = -55;
constexpr double kHottestReading = 80;
constexpr double kLongestSilence = 20;

/* The original firmware's loop only integrates, and so swings slowly about its target. */
constexpr double kSteadyWithin = 0.5;
constexpr double kSteadyTime = 60;
constexpr double kWarmTime = 20;
/* A target that is stored in flash memory moves in steps of this, and seldom without need. */
constexpr double kCoarseStep = 5;
constexpr double kCoarsePatience = 1800;

/* These two are shares of safePower(). */
constexpr double kFullPower = 0.97;
constexpr double kHighPower = 0.8;
constexpr double kComeBack = 1.0 / 60; /* kelvins a second */

constexpr double kHottest = 55;
/* A runaway is this rise at high power, beyond what the air and the pauses explain. */
constexpr double kRunawayRise = 5;
constexpr double kAirRise = 6.0 / 3600;
constexpr double kPauseRise = 50;
constexpr double kMeanTime = 60;

/* A reading that has stood still for this long gets a nudge of the target, and must then move. */
constexpr double kStillTime = 300;
constexpr double kNudge = 3;
constexpr double kNudgeTime = 240;

/* A pause also costs the rest of the firmware's cycle. It may owe this much, and repays slowly. */
constexpr double kLostCycle = 0.5;
constexpr double kMostOwed = 10;
constexpr double kPausedShare = 0.25;

} /* namespace */

CoolerStatus Thermostat::status() const
{
	const std::lock_guard lock(mutex_);
	return status_;
}

bool Thermostat::running() const
{
	const std::lock_guard lock(mutex_);
	return isRunning();
}

bool Thermostat::isRunning() const
{
	return status_.state != State::Off && status_.state != State::Failed;
}

void Thermostat::hold(std::optional<double> setPoint)
{
	if (setPoint && !(*setPoint >= kColdestTarget && *setPoint <= kWarmestSetPoint))
		throw InputError(fmt::format("this camera's set point must be from {} C to {} C",
					     kColdestTarget, kWarmestSetPoint));

	const std::lock_guard lock(mutex_);
	if (isRunning() && setPoint == status_.setPoint)
		return;

	status_.state = setPoint ? State::Settling : run_ ? State::Warming : State::Off;
	status_.setPoint = setPoint;
	status_.fault.clear();
	if (run_)
		run_->timeAtRest = run_->patience = 0;
}

void Thermostat::countPause(Time duration)
{
	paused_ += toSeconds(duration) + kLostCycle;
}

bool Thermostat::needsRest() const
{
	return running() && owed_ + paused_ > kMostOwed;
}

void Thermostat::lose()
{
	const std::lock_guard lock(mutex_);

	attended_.reset();
	run_.reset();
	status_.temperature.reset();
	status_.power = 0;
	if (isRunning())
		status_.state = status_.setPoint ? State::Settling : State::Off;
}

void Thermostat::attend(Link &link)
{
	const Time now = link.chip().now();
	if (!link.listening() || (attended_ && now - *attended_ < kInterval))
		return;

	const double seconds = toSeconds(now - attended_.value_or(now));
	const double paused = std::exchange(paused_, 0);
	attended_ = now;
	owed_ = running() ? std::max(owed_ + paused - kPausedShare * seconds, 0.0) : 0;
	pausedShare_ += (paused - pausedShare_ * std::min(seconds, kMeanTime)) / kMeanTime;

	const double temperature = link.temperature();
	const double power = link.coolerPower();
	link.check();

	std::unique_lock lock(mutex_);
	status_.power = run_ ? power : 0;
	step(temperature, seconds, link.storesSettings());
	std::optional<double> target;
	if (run_)
		target = std::clamp(run_->nudge ? status_.temperature.value_or(0) + run_->nudge
						: run_->target,
				    kColdestTarget, kWarmestSetPoint);
	lock.unlock();

	link.cool(target);
}

void Thermostat::step(double temperature, double seconds, bool coarse)
{
	if (temperature < kColdestReading || temperature > kHottestReading) {
		silence_ += seconds;
		if (silence_ > kLongestSilence)
			status_.temperature.reset();
		if (silence_ > kLongestSilence && isRunning())
			fail("the thermometer gives no sound reading");
		return;
	}

	silence_ = 0;
	const bool moved = std::exchange(status_.temperature, temperature) != temperature;
	if (!isRunning())
		return;

	const double start = std::clamp(temperature, kColdestTarget, kWarmestSetPoint);
	Run &run = run_ ? *run_ : run_.emplace(Run{ start, start });
	run.stillTime = moved ? 0 : run.stillTime + seconds;

	moveReference(run, temperature, seconds, coarse);
	nudge(run, coarse);
	if (std::string fault = faultOf(run, temperature, seconds); !fault.empty())
		fail(std::move(fault));
	else
		judge(run, temperature, seconds);
}

/*
 * axsdenied's integral has no bound. So the reference waits for a cooler that cannot follow, and
 * slowly comes back to one that stays behind. That is also our only way to limit the power.
 */
void Thermostat::moveReference(Run &run, double temperature, double seconds, bool coarse) const
{
	const double goal = status_.setPoint.value_or(kWarmestSetPoint);
	const double step = coarse ? kCoarseStep : 0;
	const double ramp = ramp_ * seconds;
	const double back = kComeBack * seconds;
	const bool atLimit = status_.power >= kFullPower * safePower(temperature);
	const bool idle = status_.power == 0;

	run.patience -= seconds;
	run.reference += std::clamp(goal - run.reference, atLimit || run.patience > 0 ? 0 : -ramp,
				    idle ? 0 : ramp);
	if (atLimit)
		run.reference += std::clamp(temperature + step + 1 - run.reference, 0.0, back);
	else if (idle && !coarse && status_.setPoint)
		run.reference += std::clamp(temperature - run.reference, -back, 0.0);
	run.reference = std::clamp(run.reference, kColdestTarget, kWarmestSetPoint);

	if (coarse && atLimit && run.reference >= run.target + step)
		run.patience = kCoarsePatience;
	if (std::abs(goal - run.reference) < 1e-6)
		run.target = goal;
	else if (std::abs(run.reference - run.target) >= step)
		run.target = run.reference;
}

/*
 * A frozen reading looks like perfect regulation. The nudge starts gently enough for a sound one to
 * end it at its next step. A Cam87 gets it in one piece, and its slow loop softens it.
 */
void Thermostat::nudge(Run &run, bool coarse) const
{
	run.doubtTime = run.stillTime - (coarse ? kCoarsePatience : kStillTime);
	if (run.doubtTime <= 0) {
		run.nudge = 0;
		run.nudgeWarms = status_.power > 0.25;
		return;
	}

	const double growth = coarse ? 1 : std::min(2 * run.doubtTime / kNudgeTime, 1.0);
	run.nudge = (run.nudgeWarms ? kNudge : -kNudge) * growth * growth;
}

std::string Thermostat::faultOf(Run &run, double temperature, double seconds) const
{
	if (status_.power < kHighPower * safePower(temperature)) {
		run.low.reset();
		run.mostPausedShare = 0;
	} else {
		run.low = std::min(run.low.value_or(temperature) + kAirRise * seconds, temperature);
		run.mostPausedShare = std::max(run.mostPausedShare, pausedShare_);
	}

	if (temperature > kHottest)
		return fmt::format("the sensor is above {} C", kHottest);
	if (run.low && temperature - *run.low > kRunawayRise + kPauseRise * run.mostPausedShare)
		return "the temperature rises at full power; check the fan";
	if (run.doubtTime > kNudgeTime)
		return "the reading does not follow the power: the thermometer is stuck or loose, "
		       "or the Peltier has no supply";
	return "";
}

void Thermostat::judge(Run &run, double temperature, double seconds)
{
	if (const std::optional<double> setPoint = status_.setPoint) {
		const bool near = std::abs(temperature - *setPoint) <= kSteadyWithin;
		run.timeAtRest = near ? run.timeAtRest + seconds : 0;
		status_.state = run.timeAtRest >= kSteadyTime ? State::Steady : State::Settling;
		return;
	}

	run.timeAtRest = status_.power == 0 ? run.timeAtRest + seconds : 0;
	if (run.timeAtRest >= kWarmTime || run.target == kWarmestSetPoint) {
		status_.state = State::Off;
		run_.reset();
	}
}

void Thermostat::fail(std::string cause)
{
	log::error("the cooler's power is cut: " + cause);
	status_ = { .state = State::Failed,
		    .temperature = status_.temperature,
		    .fault = std::move(cause) };
	run_.reset();
}

} /* namespace interline::cam86 */
