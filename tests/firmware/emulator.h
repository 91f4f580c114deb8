/* SPDX-License-Identifier: MIT */
/* A released firmware in simavr, as the microcontroller of the simulated cam86. */

#pragma once

#include "sim/cam86/microcontroller.h"

namespace interline::test {

/* It runs the Intel hex file that $INTERLINE_FIRMWARE names. Throws if it cannot. */
std::unique_ptr<sim::cam86::Microcontroller> makeEmulator(sim::cam86::Circuit &circuit);

} /* namespace interline::test */
