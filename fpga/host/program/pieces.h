/* SPDX-License-Identifier: MIT */
/* Lines that are sent in pieces: those of binning, of slow scan and of woven rows. */

#pragma once

#include "fpga/host/program/assembler.h"
#include "sensor_db/sensor.h"

namespace interline::fpga {

/* The clocks of a pixel before its first shift, in which the reference level stands. */
unsigned referenceClocks(const Readout &readout);

/* All of an output line after its blanking. */
void emitPieces(Assembler &code, const Device &device, const Mode &mode, const Block &block,
		uint32_t base, unsigned padPixels);

} /* namespace interline::fpga */
