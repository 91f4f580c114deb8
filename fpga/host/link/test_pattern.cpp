/* SPDX-License-Identifier: MIT */
/* Testing the camera bus with no sensor. */

#include "fpga/host/link/test_pattern.h"

namespace interline::fpga {

namespace {

/* Long enough for a receiver to finish a line, and to change buffers between fields. */
constexpr uint16_t kLineGapClocks = 256;
constexpr uint16_t kFieldGapClocks = 4096;
constexpr uint16_t kFieldGaps = 8;

} /* namespace */

std::vector<Instruction> testProgram(unsigned pixelsPerLine, unsigned lines)
{
	const Instruction line = { signal::kAllGatesHigh | signal::kSample,
				   uint16_t(pixelsPerLine) };
	const auto gap = [](Op op, uint16_t target = 0, uint16_t count = 1) {
		return Instruction{ signal::kAllGatesHigh, kLineGapClocks, op, target, 0, count };
	};

	return {
		gap(Op::Latch),
		{ signal::kAllGatesHigh, kFieldGapClocks, Op::Loop, 1, 0, kFieldGaps },
		gap(Op::EndExposure),
		gap(Op::BeginField),
		line,
		gap(Op::Next),
		line,
		gap(Op::Loop, 6, lines),
		gap(Op::EndField),
		line,
		gap(Op::Jump, 0),
	};
}

} /* namespace interline::fpga */
