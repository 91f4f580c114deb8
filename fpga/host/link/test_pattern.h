/* SPDX-License-Identifier: MIT */
/* Testing the camera bus with no sensor: see Setup::testPattern. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/host/link/instruction.h"

namespace interline::fpga {

/* Word `index` of a line, before the bus's unwired bits are cleared: a walking 1, then 0. */
constexpr uint16_t testWord(size_t index)
{
	return (1U << (index & 15)) ^ (index & 16 ? 0xffff : 0);
}

/* Sends fields of this size for ever, and moves no gate. Each size is from 1 to 4096. */
std::vector<Instruction> testProgram(unsigned pixelsPerLine, unsigned lines);

} /* namespace interline::fpga */
