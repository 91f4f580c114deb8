/* SPDX-License-Identifier: MIT */
/* Makes a program take one frame at a time, and keep the registers clear in between. */

#include "camera/source/single_frame.h"

#include <algorithm>

#include "base/time.h"

namespace interline {

namespace {

using Code = std::vector<fpga::Instruction>;

/* In seconds. A blind frame that is shorter than this is not worth saving. */
constexpr double kLongBlindFrame = 0.15;
/* A line to reach a Latch, one to reach the branch after it, and one to spare. */
constexpr unsigned kLinesToNotice = 3;

uint16_t findOp(const Code &code, size_t from, fpga::Op op)
{
	return std::ranges::find(code.begin() + from, code.end(), op, &fpga::Instruction::op) -
	       code.begin();
}

/* It is taken each other time, beginning with the first. The compiler leaves this counter alone. */
void branchByTurns(fpga::Instruction &instruction, uint16_t target)
{
	instruction.op = fpga::Op::Loop;
	instruction.target = target;
	instruction.select = fpga::kLoopLevels - 1;
	instruction.count = 2;
}

/*
 * The wait for a trigger is a branch around it, and one idle line that ends in the way out. Only
 * the first frame now takes that branch. The line repeats until Drains is 0, and then a copy of it
 * at the program's end repeats until it is not.
 */
Code parking(Code code)
{
	const uint16_t bypass = findOp(code, 0, fpga::Op::SkipIfTriggered);
	const uint16_t first = bypass + 1;
	const uint16_t last = findOp(code, first, fpga::Op::SkipIfTriggered);
	const uint16_t exposure = code[last].target;
	const uint16_t copy = code.size();

	branchByTurns(code[bypass], code[bypass].target);
	code[findOp(code, first, fpga::Op::Next)].op = fpga::Op::Latch;
	code[last].op = fpga::Op::SkipIfZero;
	code[last].select = uint8_t(fpga::Parameter::Drains);
	code[last].target = copy;

	for (size_t address = first; address <= last; address++) {
		fpga::Instruction instruction = code[address];
		if (instruction.op == fpga::Op::Loop)
			instruction.target += copy - first;
		code.push_back(instruction);
	}

	/* This uses up the turn, so that the next frame parks again. */
	branchByTurns(code.emplace_back(fpga::Instruction{ code[exposure].signals }), exposure);
	return code;
}

uint64_t clocksFromTrailer(const Mode &mode)
{
	const std::vector<Block> &blocks = mode.fields.back().blocks;
	return clocksOf(
		{ std::ranges::find(blocks, Block::Role::Trailer, &Block::role), blocks.end() });
}

} /* namespace */

std::optional<SingleFrame> SingleFrame::of(const SourceInfo &info, const CompiledMode &compiled)
{
	const Mode &mode = compiled.mode;
	const double clock = info.sensor.device.pixelClock;
	/* A shutter has a sequence of its own, and idle lines gather more smear than a window's. */
	const bool shutter =
		mode.still && compiled.options.mechanicalShutter && info.mechanicalShutter;
	if (!compiled.options.single || mode.frameClocks() < kLongBlindFrame * clock || shutter ||
	    (mode.readout.window && !mode.readout.quiet) || mode.readout.rate)
		return std::nullopt;

	const Code &plain = compiled.program.code;
	const uint64_t tail =
		clocksFromTrailer(mode) + uint64_t{ kLinesToNotice } * mode.lineClocks;
	SingleFrame single = { .code = parking(plain), .tail = toDuration(tail / clock) };
	if (single.code.size() > fpga::kProgramWords)
		return std::nullopt;

	if (mode.readout.quiet)
		single.leaping.emplace(single.code)[0] = { plain[0].signals, 1, fpga::Op::Jump,
							   uint16_t(plain.size()) };
	return single;
}

} /* namespace interline */
