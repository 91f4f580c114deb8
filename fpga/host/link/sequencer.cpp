/* SPDX-License-Identifier: MIT */
/* Steps through a program an instruction at a time, as the gateware's sequencer does. */

#include "fpga/host/link/sequencer.h"

#include <utility>

namespace interline::fpga {

namespace {

/* Counts a pass through a loop's body, and tells whether another follows. */
bool repeats(uint32_t &passes, uint32_t count)
{
	if (++passes < count)
		return true;
	passes = 0;
	return false;
}

} /* namespace */

Sequencer::Sequencer(std::span<const Instruction> code, const Parameters &parameters) : code_(code)
{
	commit(parameters);
	takeCommitted();
	begin(0);
}

void Sequencer::commit(const Parameters &parameters)
{
	for (unsigned i = 0; i < parameters.size(); i++)
		committed_[i] = parameters[i] & kParameterMasks[i];
}

void Sequencer::enableTrigger(bool enabled)
{
	triggerEnabled_ = enabled;
	fired_ = fired_ && enabled;
}

void Sequencer::advance()
{
	if (halted_)
		return;

	elapsed_ += step_.clocks;
	if (step_.signals & signal::kDrain)
		exposureStart_ = elapsed_;

	const Instruction &instruction = code_[step_.address];
	const bool jumps = instruction.op != Op::Next && execute(instruction);
	begin(jumps ? instruction.target : (step_.address + 1) % kProgramWords);
}

/* Returns whether the instruction jumps. */
bool Sequencer::execute(const Instruction &instruction)
{
	switch (instruction.op) {
	case Op::Jump:
		return true;
	case Op::Loop:
		return repeats(loops_[instruction.select], instruction.count);
	case Op::LoopLive:
		return repeats(liveLoop_, parameters_[instruction.select]);
	case Op::SkipIfZero:
		return parameters_[instruction.select] == 0;
	case Op::SkipIfTriggered:
		return std::exchange(fired_, false) || !triggerEnabled_;
	case Op::Latch:
		frames_++;
		takeCommitted();
		break;
	case Op::ArmDrains:
		armed_ = instruction.select == 1 ? instruction.count
						 : parameters_[unsigned(Parameter::Drains)];
		break;
	case Op::EndExposure:
		exposure_ = elapsed_ - std::exchange(exposureStart_, elapsed_);
		break;
	case Op::Next:
	case Op::WaitLive:
	case Op::BeginField:
	case Op::EndField:
		break;
	default:
		halted_ = true;
	}
	return false;
}

void Sequencer::begin(unsigned address)
{
	halted_ = halted_ || address >= code_.size();
	if (halted_)
		return;

	const Instruction &instruction = code_[address];
	uint32_t signals = instruction.signals;

	const bool drainRun = signals & signal::kDrain;
	if (drainRun) {
		const bool pulse = inDrainRun_ ? step_.signals & signal::kDrain : armed_ > 0;
		if (!pulse)
			signals &= ~signal::kDrain;
		else if (!inDrainRun_)
			armed_--;
	}
	inDrainRun_ = drainRun;
	if (armed_ || (signals & signal::kDrain))
		signals &= ~signal::kStrobe;

	uint64_t clocks = instruction.clocks;
	if (instruction.op == Op::WaitLive)
		clocks += parameters_[instruction.select];
	step_ = { signals, clocks, instruction.op, instruction.select, uint16_t(address) };
}

} /* namespace interline::fpga */
