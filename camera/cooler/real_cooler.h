/* SPDX-License-Identifier: MIT */
/* A cooler on Linux's thermometers and PWM, with a thread of its own. */

#pragma once

#include <memory>

#include "camera/cooler/thermostat.h"

namespace interline {

/* It reads the thermometer from now on, and claims the PWM once it has a set point. */
std::unique_ptr<Thermostat> makeRealCooler(const CoolerSpec &spec);

} /* namespace interline */
