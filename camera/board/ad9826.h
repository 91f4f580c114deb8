/* SPDX-License-Identifier: MIT */
/* The AD9826's registers, from its datasheet. An FPGA board and a cam86 both write them. */

#pragma once

#include <cstdlib>

#include "fpga/host/link/registers.h"

namespace interline::ad9826 {

/* Green and blue follow red: upwards in addresses, and downwards in the multiplexer's bits. */
enum Register {
	Configuration = 0,
	Multiplexer = 1,
	RedGain = 2,
	RedOffset = 5,
};

constexpr unsigned kMaxGainCode = 63;
constexpr int kMaxOffset = 255;
constexpr unsigned kNegativeOffset = 1U << 8;
constexpr double kOffsetStep = 0.3 / kMaxOffset; /* volts, ahead of the gain */

inline fpga::SerialWord write(unsigned address, unsigned value)
{
	return { address << 12 | value, 16 };
}

/* An offset's register holds a sign and a magnitude. */
inline unsigned offsetValue(int steps)
{
	return std::abs(steps) | (steps < 0 ? kNegativeOffset : 0);
}

inline int offsetOf(unsigned value)
{
	return int(value & kMaxOffset) * (value & kNegativeOffset ? -1 : 1);
}

} /* namespace interline::ad9826 */
