/* SPDX-License-Identifier: MIT */
/* The Peltier's switch: a channel of Linux's PWM class. */

#pragma once

#include <cstdint>
#include <filesystem>
#include <sys/types.h>

#include "base/descriptor.h"
#include "camera/cooler/cooler_spec.h"

namespace interline {

/*
 * The kernel leaves a PWM running when the process that set it dies. So a guard process sets the
 * duty to 0 when this one ends, however that happens, and when set() is overdue.
 */
class Pwm
{
public:
	/* It starts at no power. Throws std::runtime_error, also if another process has it. */
	explicit Pwm(const CoolerSpec &spec);
	~Pwm();

	/* Call it every second or so. Throws std::runtime_error. */
	void set(double duty);

private:
	std::filesystem::path channel_;
	uint64_t period_; /* in nanoseconds */
	UniqueFd lock_;
	UniqueFd lifeline_;
	pid_t guard_ = -1;
};

/* For after a crash that took the guard too. A channel that was never exported is off. */
void cutPwm(const CoolerSpec &spec);
/* The same, unless a program drives the channel now. */
void cutAbandonedPwm(const CoolerSpec &spec);

} /* namespace interline */
