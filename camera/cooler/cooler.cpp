/* SPDX-License-Identifier: MIT */
/* A camera's cooler, as its users see it. */

#include "camera/cooler/cooler.h"

#include <array>
#include <cmath>
#include <stdexcept>
#include <thread>

#include <fmt/core.h>

namespace interline {

using namespace std::chrono_literals;
using State = CoolerStatus::State;

const char *CoolerStatus::stateName() const
{
	constexpr std::array kNames = { "off", "settling", "steady", "warming", "failed" };
	return kNames[size_t(state)];
}

std::string CoolerStatus::text() const
{
	return fmt::format("{}{}, {:.0f} % power ({}{})",
			   temperature ? fmt::format("{:.1f} C", *temperature) : "no reading",
			   setPoint ? fmt::format(", set to {:.1f} C", *setPoint) : "", 100 * power,
			   stateName(), fault.empty() ? "" : ": " + fault);
}

void Cooler::wait(std::chrono::nanoseconds duration)
{
	std::this_thread::sleep_for(duration);
}

bool waitUntilSteady(Cooler &cooler, const std::atomic<bool> &cancel)
{
	constexpr auto kInterval = 200ms;
	/* The slowest ramp that a board file allows covers ten times this, in that time. */
	constexpr double kProgress = 0.1;
	constexpr auto kPatience = 5min;
	/* One that has come this near can get there, but a loop may swing about it for long. */
	constexpr double kNear = 0.2;
	constexpr auto kPatienceWhenNear = 30min;

	double nearest = HUGE_VAL;
	for (auto stalled = 0ms; !cancel; stalled += kInterval) {
		const CoolerStatus status = cooler.status();
		if (status.state == State::Steady)
			return true;
		if (status.state == State::Failed)
			throw std::runtime_error("the cooler has stopped: " + status.fault);
		if (!status.setPoint)
			throw std::runtime_error("another program has switched the cooler off");

		const double distance =
			std::abs(status.temperature.value_or(HUGE_VAL) - *status.setPoint);
		if (distance < nearest - kProgress) {
			nearest = distance;
			stalled = 0ms;
		} else if (stalled > (nearest < kNear ? kPatienceWhenNear : kPatience)) {
			throw std::runtime_error(
				"the cooler cannot hold that temperature: it is at " +
				status.text());
		}

		cooler.wait(kInterval);
	}

	return false;
}

void recordTemperature(const CoolerStatus &status, formats::Metadata &metadata)
{
	metadata.temperature = status.temperature;
	metadata.setPoint = status.setPoint;
}

} /* namespace interline */
