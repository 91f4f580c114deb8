/* SPDX-License-Identifier: MIT */
/* Steps through a program an instruction at a time, as the gateware's sequencer does. */

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "fpga/host/link/instruction.h"

namespace interline::fpga {

/* One execution of an instruction. */
struct Step {
	/* kDrain only during a real pulse, and kStrobe only where it reaches its pin. */
	uint32_t signals = 0;
	uint64_t clocks = 0; /* with a live wait */
	Op op = Op::Next;
	uint8_t select = 0;
	uint16_t address = 0;
};

/*
 *	for (Sequencer sequencer(code, parameters); !sequencer.halted(); sequencer.advance())
 *		use(sequencer.step());
 */
class Sequencer
{
public:
	/* `code` is borrowed. Running past its end halts. */
	Sequencer(std::span<const Instruction> code, const Parameters &parameters);

	const Step &step() const { return step_; }
	/* Ends the step: its operation takes effect, and the next step begins. */
	void advance();
	/* The step begins this much later, which the exposure counts. */
	void delay(uint64_t clocks) { elapsed_ += clocks; }
	bool halted() const { return halted_; }

	/* For the next Op::Latch to take. */
	void commit(const Parameters &parameters);
	/* Takes them now, as the end of a timed trigger's wait does. */
	void takeCommitted() { parameters_ = committed_; }
	void enableTrigger(bool enabled);
	void trigger() { fired_ = triggerEnabled_; }
	bool fired() const { return fired_; }

	/* Clocks before this step. */
	uint64_t elapsed() const { return elapsed_; }
	/* How often Op::Latch has taken effect. */
	uint32_t frames() const { return frames_; }
	/* What the last Op::EndExposure measured. */
	uint64_t exposure() const { return exposure_; }

private:
	bool execute(const Instruction &instruction);
	void begin(unsigned address);

	std::span<const Instruction> code_;
	Step step_;
	Parameters committed_ = {};
	Parameters parameters_ = {};
	std::array<uint32_t, kLoopLevels> loops_ = {};
	uint32_t liveLoop_ = 0;
	uint32_t armed_ = 0;
	uint32_t frames_ = 0;
	uint64_t elapsed_ = 0;
	uint64_t exposureStart_ = 0;
	uint64_t exposure_ = 0;
	bool inDrainRun_ = false;
	bool triggerEnabled_ = false;
	bool fired_ = false;
	bool halted_ = false;
};

} /* namespace interline::fpga */
