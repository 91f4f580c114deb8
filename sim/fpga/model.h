/* SPDX-License-Identifier: MIT */
/* The gateware, modelled in C++. It works in runs of clocks, and agrees with it to the clock. */

#pragma once

#include <memory>

#include "sim/wiring.h"

namespace interline::sim {

/* An FPGA that has just been configured. It borrows `frontEnd`. */
std::unique_ptr<Fpga> makeFpgaModel(FrontEnd &frontEnd);

} /* namespace interline::sim */
