/* SPDX-License-Identifier: MIT */
/*
 * A model of the cam86's two released firmwares. Its times are derived from them in an emulator,
 * and scripts/test-cam86-firmware holds it to them.
 *
 * A rise of the clock interrupts the cooler's loop. The handler reads the command bit by bit and
 * carries it out, and hears nothing until it is done.
 */

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "sim/cam86/sequencer.h"

namespace interline::sim::cam86 {

using namespace std::chrono_literals;

namespace {

constexpr Time kAvrCycle = 125ns;
constexpr Time kAvrMillisecond = 8094 * kAvrCycle;
/* It misses a first pulse that is shorter than the one, and gives up on a level after the other. */
constexpr Time kShortestLevel = 9us;
constexpr Time kLongestLevel = 46us;

constexpr unsigned kCommandBits = 24;
constexpr uint8_t kAvrDrain[] = { 0xcb, 0xdb, 0x9a, 0xba, 0xaa, 0xee, 0xce, 0xcf };
constexpr uint8_t kAllLow[] = { 0 };

constexpr int kZeroDegrees = 1280; /* in tenths */
constexpr float kLoopCounts = 1020;

struct Release {
	bool later;
	Time boot; /* after it has cleared the sensor */
	Time row;
	Time sensing;
	Time loopCount;
};

constexpr Release kOriginal = { false, 2427ms, 12344 * kAvrCycle, 9850us, 1ms };
/* The cooler's waits take 2.5 times as long as its source says, as if built for 20 MHz. */
constexpr Release kAxsdenied = { true, 2017ms, 12397 * kAvrCycle, 24ms, 2500us };

Steps avrRow(unsigned count, const Steps &pixel)
{
	const Steps skipped = { 0x14, 0x28 };
	return repeated({ { 48, skipped },
			  { 4, { 0x14, 0x2a } },
			  { count, pixel },
			  { 1, { 0x28 } },
			  { 84, skipped } });
}

/* Towards zero, and a sixteenth counts as 0.065. */
int inTenths(int16_t sixteenths)
{
	const int size = std::abs(sixteenths);
	const int tenths = size / 16 * 10 + (size % 16 / 2 * 125 + size % 2 * 65) / 100;
	return kZeroDegrees + (sixteenths < 0 ? -tenths : tenths);
}

class Atmega : public Microcontroller
{
public:
	Atmega(Circuit &circuit, const Release &release)
		: circuit_(circuit), release_(release),
		  sequencer_(circuit, 41 * kAvrCycle, 15 * kAvrCycle)
	{
		boot(0ns);
	}

	Time run(Time until) override;
	void setInputs(Time now, const Inputs &inputs) override;
	bool output() const override { return state_.output; }

private:
	struct Bits {
		void push(bool bit)
		{
			value = value << 1 | bit;
			count++;
		}

		uint32_t value = 0;
		unsigned count = 0;
	};

	struct Frame {
		uint16_t first = 0;
		uint16_t count = 1000;
		uint16_t milliseconds = 0;
		uint16_t pause = 0;
		bool binned = false;
	};

	struct Demand {
		bool on = false;
		int target = 1730;
	};

	enum class Phase {
		Sensing,
		On,
		Off,
	};

	/* All that a reset clears. */
	struct State {
		Bits heard;
		uint8_t command = 0;
		uint16_t reply = 0;
		bool output = false;
		Frame frame;

		Phase phase = Phase::Sensing;
		Time phaseLeft{};
		Demand asked;
		Demand followed;
		int temperature = 0;
		int toldTemperature = 0;
		uint8_t toldPower = 0;
		float onCounts = 0;
		float lastError = 0;
		float errorSum = 0;

		bool coolsInFrames = false;
		uint8_t startPercent = 60;
		uint8_t mostPercent = 100;
		float gains[3] = { 0.04f, 0, 0 };
	};

	void boot(Time now);
	Time play(Time until);
	void clockRose(bool data);
	void clockFell(Time now);
	void timeOut(Time now);

	std::optional<uint16_t> answer(uint8_t command) const;
	bool obey(Time now, uint16_t value);
	bool obeyLater(uint16_t value);
	void require(bool holds, uint16_t value);

	void initialise(Time now);
	void clearLine() { sequencer_.horizontal(clearing_, 22443 * kAvrCycle); }
	void clearFrame();
	void readFrame(Time now);

	void nextPhase(Time now);
	void regulate();

	Circuit &circuit_;
	const Release release_;
	Sequencer sequencer_;
	const Steps clearing_ = repeated({ { 6400, { 0x14, 0x20 } } });
	const Steps row_ = avrRow(6000, { 0x14, 0x2a });
	const Steps binnedRow_ = avrRow(1500, { 0x14, 0x2a, 0x1a, 0x2a, 0x1a, 0x2a, 0x1a, 0x2a });

	Inputs inputs_;
	Time edgeAt_{};
	Bits sent_;
	int16_t converted_ = 0; /* what the thermometer holds from the loop's last turn */
	State state_;
};

void Atmega::boot(Time now)
{
	state_ = { .phaseLeft = release_.sensing };
	converted_ = circuit_.thermometer();
	state_.toldTemperature = inTenths(converted_);

	sequencer_.restart(now);
	sequencer_.wait(1550us);
	initialise(now);
	sequencer_.wait(release_.boot);
}

Time Atmega::run(Time until)
{
	if (!inputs_.running)
		return until;

	if (const Time end = edgeAt_ + kLongestLevel;
	    (sent_.count || state_.heard.count) && end <= until) {
		play(end);
		timeOut(end);
	}
	return play(until);
}

/* The cooler's loop gets the time that the commands leave. */
Time Atmega::play(Time until)
{
	const Time told = sequencer_.run(until);
	if (sequencer_.busy())
		return told;

	Time now = sequencer_.time();
	while (now + state_.phaseLeft <= until) {
		now += state_.phaseLeft;
		nextPhase(now);
	}
	state_.phaseLeft -= until - now;
	sequencer_.restart(until);
	return until;
}

void Atmega::setInputs(Time now, const Inputs &inputs)
{
	const Inputs before = std::exchange(inputs_, inputs);
	if (!inputs.running) {
		state_ = {};
		sent_ = {};
		return;
	}

	if (!before.running)
		boot(now);
	if (inputs.clock == before.clock)
		return;

	if (inputs.clock)
		clockRose(inputs.data);
	else
		clockFell(now);
	edgeAt_ = now;
}

void Atmega::clockRose(bool data)
{
	sent_.push(data);
	if (sequencer_.busy())
		return;

	state_.heard.push(data);
	if (state_.heard.count == 8) {
		state_.command = state_.heard.value;
		state_.reply = answer(state_.command).value_or(0);
		state_.heard.value = 0;
	} else if (state_.heard.count > 8) {
		state_.output = state_.reply >> 15;
		state_.reply <<= 1;
	}
}

void Atmega::clockFell(Time now)
{
	if (state_.heard.count == 1 && now - edgeAt_ < kShortestLevel)
		circuit_.breach("the clock is too fast for the microcontroller");

	const bool whole = state_.heard.count == kCommandBits;
	if (sent_.count == kCommandBits) {
		const uint8_t command = std::exchange(sent_, {}).value >> 16;
		if (!whole && !answer(command))
			circuit_.breach(fmt::format(
				"command {:#04x} is lost, as the microcontroller is busy",
				command));
	}
	if (!whole)
		return;

	const uint8_t command = state_.command;
	if (!obey(now, std::exchange(state_.heard, {}).value) && !answer(command))
		circuit_.breach(fmt::format("this firmware has no command {:#04x}", command));
}

/* It carries out what it has. Short of eight bits, that is the command before, once more. */
void Atmega::timeOut(Time now)
{
	if (const unsigned count = std::exchange(sent_, {}).count)
		circuit_.breach(fmt::format("a command stops after {} of its 24 bits", count));

	const uint8_t command = state_.command;
	const Bits heard = std::exchange(state_.heard, {});
	if (heard.count && obey(now, heard.value))
		circuit_.breach(fmt::format("{} bits of a command are taken for command {:#04x}",
					    heard.count, command));
}

std::optional<uint16_t> Atmega::answer(uint8_t command) const
{
	switch (command) {
	case 0xbf:
		return state_.toldTemperature;
	case 0xbe:
		return state_.asked.target;
	case 0xbd:
		return state_.asked.on ? 0xaa55 : 0x55aa;
	case 0xbc:
		return 0xaa00 | state_.toldPower;
	case 0xbb:
		return release_.later ? 10 : 0;
	default:
		break;
	}

	if (!release_.later)
		return std::nullopt;
	if (command == 0xba || command == 0xb9)
		return command == 0xba ? state_.startPercent : state_.mostPercent;
	if (command >= 0xb3 && command <= 0xb8)
		return std::bit_cast<uint32_t>(state_.gains[(0xb8 - command) / 2]) >>
		       command % 2 * 16;
	/* No hygrometer is fitted. */
	if (command == 0xf1 || command == 0xf2)
		return 0;
	return std::nullopt;
}

void Atmega::require(bool holds, uint16_t value)
{
	if (!holds)
		circuit_.breach(
			fmt::format("command {:#04x} does not take {}", state_.command, value));
}

/* Returns whether the command is one that does something. */
bool Atmega::obey(Time now, uint16_t value)
{
	sequencer_.wait(80 * kAvrCycle);

	switch (state_.command) {
	case 0x1b:
		readFrame(now);
		return true;
	case 0x2b:
		sequencer_.vertical(kAvrDrain);
		return true;
	case 0x3b:
		/* Any vertical waveform switches it on again. */
		sequencer_.amplifier = false;
		sequencer_.rest();
		sequencer_.amplifier = true;
		sequencer_.wait(kAvrMillisecond);
		return true;
	case 0x4b:
		state_.frame.first = value;
		return true;
	case 0x5b:
		state_.frame.count = value;
		return true;
	case 0x6b:
		state_.frame.milliseconds = value;
		return true;
	case 0x8b:
		require(value <= 1, value);
		state_.frame.binned = value;
		return true;
	case 0x9b:
		require(value <= 1, value);
		state_.asked.on = value;
		return true;
	case 0xab:
		require(std::abs(value - kZeroDegrees) <= 500, value);
		state_.asked.target = value;
		return true;
	case 0xcb:
		clearFrame();
		return true;
	case 0xdb:
		initialise(now);
		return true;
	default:
		return release_.later && obeyLater(value);
	}
}

bool Atmega::obeyLater(uint16_t value)
{
	switch (state_.command) {
	case 0xeb:
		state_.frame.pause = value;
		return true;
	case 0xfb:
		state_.coolsInFrames = value == 1;
		return true;
	case 0x0a:
		/* Its loop overwrites this before it has had an effect. */
		state_.startPercent = value;
		return true;
	case 0x1a:
		state_.mostPercent = std::min<uint16_t>(value, 100);
		return true;
	case 0x2a:
	case 0x3a:
	case 0x4a:
		state_.gains[(state_.command >> 4) - 2] = value / 100.0f;
		return true;
	default:
		return false;
	}
}

void Atmega::initialise(Time now)
{
	state_.command = 0;
	state_.frame = {};
	circuit_.cool(now, false);

	sequencer_.rest();
	sequencer_.horizontal(kAllLow, 0ns);
	sequencer_.wait(64500 * kAvrCycle);
	sequencer_.vertical(kAvrDrain);
	clearFrame();
}

void Atmega::clearFrame()
{
	sequencer_.shift(1012);
	clearLine();
}

void Atmega::readFrame(Time now)
{
	const Frame &frame = state_.frame;
	sequencer_.judgeRows(frame.first, frame.count);
	circuit_.cool(now, state_.followed.on && state_.coolsInFrames);

	/* Clearing is meant to take 55 ms. Over a second, the host has begun the exposure. */
	const bool clearsFirst = frame.milliseconds <= 55;
	if (!clearsFirst && frame.milliseconds <= 1000)
		sequencer_.vertical(kAvrDrain);
	if (!clearsFirst)
		sequencer_.wait((frame.milliseconds - 55) * kAvrMillisecond);
	clearLine();
	clearFrame();
	if (clearsFirst) {
		sequencer_.vertical(kAvrDrain);
		sequencer_.wait(frame.milliseconds * kAvrMillisecond + 50 * kAvrCycle);
	}

	sequencer_.transfer();
	for (unsigned line = 0; line < 10U + frame.first; line++) {
		sequencer_.shift();
		sequencer_.wait(kAvrCycle);
	}
	clearLine();
	sequencer_.shift();
	clearLine();
	for (unsigned row = 0; row < frame.count; row++) {
		sequencer_.shift();
		sequencer_.horizontal(frame.binned ? binnedRow_ : row_, release_.row);
		if (frame.pause)
			sequencer_.wait(frame.pause * 822 * kAvrCycle);
	}
}

void Atmega::nextPhase(Time now)
{
	const auto counts = [&](float count) { return release_.loopCount * int(count); };

	switch (state_.phase) {
	case Phase::Sensing:
		state_.temperature = inTenths(std::exchange(converted_, circuit_.thermometer()));
		regulate();
		circuit_.cool(now, state_.onCounts > 0);
		state_.phase = Phase::On;
		state_.phaseLeft = counts(state_.onCounts);
		break;
	case Phase::On:
		if (state_.onCounts < kLoopCounts)
			circuit_.cool(now, false);
		state_.phase = Phase::Off;
		state_.phaseLeft = counts(kLoopCounts - state_.onCounts);
		break;
	case Phase::Off:
		state_.toldTemperature = state_.temperature;
		state_.toldPower = state_.onCounts / 4;
		state_.followed = state_.asked;
		state_.phase = Phase::Sensing;
		state_.phaseLeft = release_.sensing;
		break;
	}
}

/* The original only integrates. The later one has three terms, and no guard against wind-up. */
void Atmega::regulate()
{
	if (!state_.followed.on) {
		state_.onCounts = state_.lastError = state_.errorSum = 0;
		return;
	}

	const float error = state_.temperature - state_.followed.target;
	const float change = error - std::exchange(state_.lastError, error);
	state_.errorSum += error;

	const auto &[proportional, integral, derivative] = state_.gains;
	const float rest =
		release_.later ? integral * state_.errorSum + derivative * change : state_.onCounts;
	state_.onCounts = std::clamp(proportional * error + rest, 0.0f,
				     kLoopCounts * state_.mostPercent / 100);
}

} /* namespace */

std::unique_ptr<Microcontroller> makeOriginal(Circuit &circuit)
{
	return std::make_unique<Atmega>(circuit, kOriginal);
}

std::unique_ptr<Microcontroller> makeAxsdenied(Circuit &circuit)
{
	return std::make_unique<Atmega>(circuit, kAxsdenied);
}

} /* namespace interline::sim::cam86 */
