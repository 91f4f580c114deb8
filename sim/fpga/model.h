/* SPDX-License-Identifier: MIT */
/* The gateware, modelled in C++. It works in runs of clocks, and agrees with it to the clock. */

#pragma once

#include <memory>

#include "sim/fpga/fifo_chip.h"
#include "sim/wiring.h"

namespace interline::sim {

/* An FPGA that has just been configured. It borrows `frontEnd`. */
std::unique_ptr<Fpga> makeFpgaModel(FrontEnd &frontEnd);
/*
 * One with an FT232H. With an oscillator, in hertz, it holds the breakout's bitstream for that, and
 * for a sensor whose pulses must stay under 10 us.
 */
std::unique_ptr<Fpga> makeFpgaModelWithFifo(FrontEnd &frontEnd, const FifoLink &link,
					    uint32_t oscillator = 0);

} /* namespace interline::sim */
