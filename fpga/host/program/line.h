/* SPDX-License-Identifier: MIT */
/* The pin states of one line, its pieces, and the padding that a receiver needs. */

#pragma once

#include <cstdint>
#include <vector>

#include "fpga/host/program/assembler.h"
#include "sensor_db/sensor.h"

namespace interline::fpga {

/* The signals with every gate at rest. */
uint32_t restingSignals(const Device &device);

/* The clocks that a line of the stream samples, without padding. */
unsigned sampledClocks(const Device &device, const Readout &readout);

/* One pass of a waveform, on top of `base`. */
std::vector<Instruction> waveformStates(const Waveform &waveform, uint32_t base);

/* How many states each of a waveform's repeats adds to a line. */
unsigned statesPerRepeat(const Waveform &waveform);

/*
 * One line of `block`, on top of `base`. Signal::kDrain in `base` stands for a chance of a
 * substrate pulse at the mode's place. Sampling begins `padPixels` before the blanking ends.
 * Throws InputError if the pixels do not fit in the line.
 */
std::vector<Instruction> lineStates(const Device &device, const Mode &mode, const Block &block,
				    unsigned field, uint32_t base, unsigned padPixels);

/*
 * The samples to put before a line, for a whole `multiple`. They come from the blanking, since most
 * lines have no clock to spare at their end. None if the blanking is too short.
 */
unsigned padPixels(const Device &device, const Mode &mode, unsigned multiple);

/*
 * The same clocks, with one more line in each field that has an odd number: the trailer's line is
 * sent as samples, and the next idle one that is long enough becomes the trailer. The mode stays
 * as it is unless all its fields have such a line.
 */
Mode withEvenLines(const Device &device, const Mode &mode);

/* The clocks of a pixel before its first shift, in which the reference level stands. */
unsigned referenceClocks(const Readout &readout);

/* All after the blanking of an output line that is sent in pieces. */
void emitPieces(Assembler &code, const Device &device, const Mode &mode, const Block &block,
		uint32_t base, unsigned padPixels);

} /* namespace interline::fpga */
