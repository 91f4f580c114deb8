/* SPDX-License-Identifier: MIT */
/* The gateware and the C++ model side by side, to be treated alike and then compared. */

#pragma once

#include <functional>

#include "sim/fpga/model.h"
#include "sim/fpga/verilated/gateware.h"
#include "tests/sim/fpga/bench.h"

namespace interline::test {

struct Twins {
	void both(const std::function<void(Bench &)> &action);
	/* Stops both. Pins, serial words, SPI replies and camera bus must then be the same. */
	void expectAgreement();

	Bench model{ sim::makeFpgaModel };
	Bench gateware{ sim::makeGateware };
};

} /* namespace interline::test */
