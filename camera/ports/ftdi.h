/* SPDX-License-Identifier: MIT */
/* The ports of a board on USB. These throw std::system_error, and BoardError for a wrong chip. */

#pragma once

#include <memory>

#include "base/ft2232.h"
#include "camera/ports/port_types.h"

namespace interline {

/*
 * Opening the chip lets go of all its pins at once, as pulling its cable does, so the board must
 * keep the power order by itself. A line is driven from its first set() on. Offsets count
 * ADBUS from 0, and ACBUS from 8.
 */
ControlPorts openMpsse(const BoardSpec &board, bool gpioAlone);

std::unique_ptr<StreamPort> openFtdiFifo(const StreamSpec &spec);

/* The chip of a cam86, which touches nothing until it is opened. `device` is for findCamera(). */
std::unique_ptr<Ft2232> makeFt2232(const std::filesystem::path &device);

} /* namespace interline */
