/* SPDX-License-Identifier: MIT */
/* A released firmware in simavr, as the microcontroller of the simulated cam86. */

#pragma once

#include <filesystem>

#include "sim/cam86/microcontroller.h"

namespace interline::test {

/* The Intel hex file that $INTERLINE_FIRMWARE names. Throws if there is none. */
std::filesystem::path firmwareFile();

/* It runs that file. Throws if it cannot. */
std::unique_ptr<sim::cam86::Microcontroller> makeEmulator(sim::cam86::Circuit &circuit);

} /* namespace interline::test */
