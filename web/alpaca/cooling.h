/* SPDX-License-Identifier: MIT */
/* The cooler as Alpaca has it: a switch and a set point, which are apart. */

#pragma once

#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>

#include "camera/exposer.h"

namespace interline::web::alpaca {

/* It asks the daemon on a thread of its own. Any thread may call it. */
class Cooling
{
public:
	/* It must have a cooler, and outlive this. */
	explicit Cooling(Exposer &exposer);

	bool on();
	void setOn(bool on);
	double setPoint();
	/* A cooler that is off stays so. */
	void setSetPoint(double celsius);

	/* These throw the fault, if there is no reading. */
	double temperature();
	double percentPower();

private:
	void watch(const std::stop_token &stop);
	void refresh();
	double target() const;
	void hold(bool on, double celsius);

	Exposer &exposer_;
	std::mutex mutex_;
	CoolerStatus status_;
	bool on_ = false;
	std::optional<double> setPoint_;
	std::jthread thread_;
};

} /* namespace interline::web::alpaca */
