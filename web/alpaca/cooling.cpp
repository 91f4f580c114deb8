/* SPDX-License-Identifier: MIT */
/* The cooler as Alpaca has it: a switch and a set point, which are apart. */

#include "web/alpaca/cooling.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <stdexcept>

#include "base/log.h"
#include "camera/control/client.h"
#include "web/alpaca/protocol.h"

namespace interline::web::alpaca {

Cooling::Cooling(Exposer &exposer) : exposer_(exposer)
{
	refresh();
	thread_ = std::jthread([this](const std::stop_token &stop) { watch(stop); });
}

/* Also while no client asks, so that a daemon which restarts gets its set point back. */
void Cooling::watch(const std::stop_token &stop)
{
	constexpr std::chrono::milliseconds kInterval(250);

	std::condition_variable_any never;
	std::unique_lock lock(mutex_);
	while (!never.wait_for(lock, stop, kInterval, [&] { return stop.stop_requested(); }))
		refresh();
}

void Cooling::refresh()
{
	try {
		const std::optional<CoolerStatus> status = exposer_.coolerStatus();
		if (!status)
			return;
		status_ = *status;
	} catch (const std::exception &error) {
		log::warning(error.what());
		return;
	}

	/* It is on for as long as it will come back on. */
	if (!status_.fault.starts_with(kUnreachable))
		on_ = status_.setPoint && status_.state != CoolerStatus::State::Failed;
	if (status_.setPoint)
		setPoint_ = status_.setPoint;
}

/* Until a set point is given, "on" holds the present temperature. A cam86 is slow to tell it. */
double Cooling::target() const
{
	const double present = std::round(status_.temperature.value_or(kWarmestSetPoint));
	return setPoint_.value_or(std::clamp(present, kColdestSetPoint, kWarmestSetPoint));
}

void Cooling::hold(bool on, double celsius)
{
	exposer_.cool(on ? std::optional(celsius) : std::nullopt);
	on_ = on;
	setPoint_ = celsius;
}

bool Cooling::on()
{
	const std::lock_guard lock(mutex_);
	return on_;
}

void Cooling::setOn(bool on)
{
	const std::lock_guard lock(mutex_);
	/* Whoever switches it off while the daemon is away gets an error, but has it stay off. */
	on_ = on_ && on;
	hold(on, target());
}

double Cooling::setPoint()
{
	const std::lock_guard lock(mutex_);
	return target();
}

void Cooling::setSetPoint(double celsius)
{
	checkRange("SetCCDTemperature", celsius, kColdestSetPoint, kWarmestSetPoint);

	const std::lock_guard lock(mutex_);
	if (on_)
		hold(true, celsius);
	setPoint_ = celsius;
}

double Cooling::temperature()
{
	const std::lock_guard lock(mutex_);
	if (!status_.temperature)
		throw std::runtime_error(status_.fault.empty() ? "the thermometer has no reading"
							       : status_.fault);
	return *status_.temperature;
}

double Cooling::percentPower()
{
	const std::lock_guard lock(mutex_);
	if (status_.state == CoolerStatus::State::Failed)
		throw std::runtime_error("the cooler has stopped: " + status_.fault);
	return 100 * status_.power;
}

} /* namespace interline::web::alpaca */
