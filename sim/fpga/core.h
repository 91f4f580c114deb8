/* SPDX-License-Identifier: MIT */
/* All of the modelled gateware behind its registers. Times are pixel clocks, as on the pins. */

#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "fpga/host/link/driver.h"
#include "fpga/host/link/sequencer.h"
#include "sim/fpga/framer.h"
#include "sim/fpga/guards.h"
#include "sim/fpga/line_buffer.h"
#include "sim/fpga/outputs.h"
#include "sim/fpga/strobe_timer.h"
#include "sim/fpga/trigger_input.h"

namespace interline::sim {

class Core
{
public:
	Core(FrontEnd &frontEnd, const FifoLink &link) : outputs_(frontEnd), buffer_(link) {}

	/* Forgets everything but what the guards are owed. */
	void reset();
	void runUntil(uint64_t end, std::vector<uint16_t> &bus);

	/* `code` is borrowed. */
	void start(std::span<const fpga::Instruction> code, const PinSetup &setup);
	void setPolarity(uint8_t activeLow) { outputs_.setPolarity(activeLow); }
	void enableFifo(bool enabled) { buffer_.enable(enabled); }
	void stop();
	void commit(const fpga::LiveSet &set);
	void acknowledge();
	void feedWatchdog(uint32_t clocks) { deadline_ = now_ + clocks; }
	void setTrigger(uint32_t mode);
	void setTriggerDelay(uint32_t clocks) { state_.trigger.setDelay(clocks); }
	void softTrigger();
	/* An edge on the pin, which takes some clocks to arrive. */
	void triggerPin(bool rising) { state_.trigger.addEdge(now_ + kPinClocks, rising); }
	void setStrobe(const fpga::StrobePulse &pulse);
	void sendSerial(fpga::SerialWord word);

	uint64_t now() const { return now_; }
	/* The gateware's own counter, which starts as reset ends. */
	uint64_t clock() const;
	bool running() const { return run_.has_value(); }
	uint32_t frames() const { return state_.frames; }
	fpga::Waits waits() const { return state_.waits; }
	uint32_t missedTriggers() const { return state_.trigger.missed(); }
	/* The status register's flags. */
	uint32_t status() const;

private:
	static constexpr uint64_t kNever = std::numeric_limits<uint64_t>::max();
	/* From an input pin through its synchroniser, and from the logic to the output pins. */
	static constexpr unsigned kPinClocks = 4;

	/* What a reset clears. */
	struct State {
		uint64_t epoch = kPinClocks;
		uint32_t flags = fpga::status::kWasReset;
		uint64_t interruptAt = kNever;
		uint32_t frames = 0;
		fpga::Waits waits;
		fpga::LiveSet committed;
		TriggerInput trigger;
		fpga::StrobePulse strobe;
		fpga::SerialWord serial;
		uint64_t serialEnd = 0;
		Framer framer;
	};

	/* What a start sets up. */
	struct Run {
		fpga::Sequencer sequencer;
		fpga::LiveSet live;
		PinSetup setup;
		uint64_t firstClock;
		bool exposed = false;
		bool inField = false;
		bool inLine = false;
		Kept kept = {};
		StrobeTimer strobe = {};
		bool waiting = false;
		uint64_t lineBegan = 0;
		unsigned lineWords = fpga::kLineBufferWords; /* of the last line */
		Framer::Line nextLine = Framer::Line::Samples;
	};

	uint64_t nextEvent() const;
	void handleEvents(bool ran);
	void step(Run &run, uint64_t until, std::vector<uint16_t> &bus);
	bool mustWait(const Run &run) const;
	void wait(Run &run, uint64_t until, std::vector<uint16_t> &bus);
	void followLine(Run &run, bool sampling);
	bool pollTrigger(Run &run);
	void finishStep(Run &run);
	void pass(const Pins &pins, uint64_t until, std::vector<uint16_t> &bus);
	void raise(uint32_t faults);

	Outputs outputs_;
	LineBuffer buffer_;
	Guards guards_;
	State state_;
	std::optional<Run> run_;
	uint64_t now_ = 0;
	uint64_t deadline_ = kNever;
};

} /* namespace interline::sim */
