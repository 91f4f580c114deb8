/* SPDX-License-Identifier: MIT */
/* A board's own cooler: the regulator, shared between threads and paused in readouts. */

#pragma once

#include <chrono>
#include <mutex>

#include "camera/cooler/regulator.h"

namespace interline {

class Thermostat : public Cooler
{
public:
	CoolerStatus status() override;
	void hold(std::optional<double> setPoint) override;

	/* The thread that reads frames calls this all the while, with the board's time. */
	virtual void attend(std::chrono::nanoseconds now, bool inReadout);
	/* For system sleep, in which a PWM might run on with nobody to watch it. */
	void suspend(bool suspended);

protected:
	explicit Thermostat(const CoolerSpec &spec);

	/* Call it every Regulator::kInterval. */
	void step(std::optional<double> reading, double seconds);

private:
	/* Called with the lock held. It may throw. */
	virtual void drive(double power) = 0;

	void update(CoolerStatus::State before);

	std::mutex mutex_;
	Regulator regulator_;

	bool suspended_ = false;
	bool pauses_;
	bool inReadout_ = false;
	bool paused_ = false;
	std::chrono::nanoseconds pausedAt_{};
	std::chrono::nanoseconds nextPause_{};
	std::chrono::nanoseconds attendedAt_{};
	std::chrono::nanoseconds pausedSinceStep_{};
};

} /* namespace interline */
