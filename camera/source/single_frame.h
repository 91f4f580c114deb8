/* SPDX-License-Identifier: MIT */
/*
 * A program clocks out one blind frame before its first, to clear the registers, which takes
 * seconds on a large sensor. For stills that follow each other it is made to take one frame and
 * then to park: to go on shifting empty lines, as it would while it waits for a trigger. The next
 * exposure can then begin at once. The sequencer must not stop in between, since the smear and the
 * dark charge that the vertical register holds are a part of each picture.
 *
 * A parked program takes another frame once Parameter::Drains has been 0 and is so no longer. That
 * exposure must be planned as a triggered one.
 */

#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "camera/source/frame_source.h"

namespace interline {

struct SingleFrame {
	/* Nothing where it would gain little, or would change the pixels. */
	static std::optional<SingleFrame> of(const SourceInfo &info, const CompiledMode &compiled);

	std::vector<fpga::Instruction> code;
	/* The same with no blind frame, for a quiet exposure, which flushes the register itself. */
	std::optional<std::vector<fpga::Instruction>> leaping;
	/* From a frame's arrival until the program has parked, and has seen new parameters. */
	std::chrono::nanoseconds tail{};
};

} /* namespace interline */
