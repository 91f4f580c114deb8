/* SPDX-License-Identifier: MIT */
/*
 * A model of the Cam87's firmware 1.0, derived from its disassembly. It has not been run, so its
 * times are counted from instructions, at 72 MHz.
 *
 * Interrupts take the commands at any time. The main loop reads frames, and once a second the
 * thermometer. It also shifts now and then, which leaves no trace in a frame and is left out.
 */

#include <algorithm>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "sim/cam86/sequencer.h"

namespace interline::sim::cam86 {

using namespace std::chrono_literals;

namespace {

constexpr Time armCycles(int64_t count)
{
	return 1000ns * count / 72;
}

constexpr Time kCommandTimer = 750us;
constexpr Time kCoolerTick = armCycles(250 * 1126);
constexpr Time kArmSensing = 9ms;
/* Datasheet: 20 to 40 ms, in which no instruction is fetched, and 10,000 times at the least. */
constexpr Time kErase = 30ms;
constexpr unsigned kTolerableErases = 10000 / 100;

constexpr uint8_t kArmDrain[] = {
	0xcb, 0xdb, 0x9a, 0x9a, 0xba, 0xba, 0xaa, 0xaa, 0xee, 0xce, 0xcf
};

/* The cells of a pixel after its first have no reset. Bit 0 writes to the FIFO. */
Steps armPixel(bool binned, bool written)
{
	return repeated({ { 1,
			    { uint8_t(0x44 | written), uint8_t(0x4c | written), 0x38,
			      uint8_t(0x22 | written), 0x40 } },
			  { binned ? 3U : 0U, { 0x20, 0x40 } } });
}

Steps armRow(bool binned)
{
	const Steps skipped = { 0x30, 0x20, 0x40 };
	return repeated({ { 49, skipped },
			  { 4, armPixel(binned, false) },
			  { binned ? 1500U : 6000U, armPixel(binned, true) },
			  { 100, skipped } });
}

class Stm32 : public Microcontroller
{
public:
	explicit Stm32(Circuit &circuit)
		: circuit_(circuit), sequencer_(circuit, armCycles(135), 0ns)
	{
		boot(0ns);
	}

	Time run(Time until) override;
	void setInputs(Time now, const Inputs &inputs) override;
	bool output() const override { return state_.output; }

private:
	/* Assumed: as its last owner left it. */
	struct Settings {
		int16_t target = 0;
		uint16_t cooling = 0;
		uint16_t gain = 20;
		uint16_t offset = 0x100 | 12;
	};

	/* All that a reset clears. */
	struct State {
		uint8_t incoming = 0;
		uint8_t outgoing = 0;
		unsigned bits = 0;
		bool output = false;
		unsigned bytes = 0;
		uint32_t word = 0;
		uint16_t reply = 0;
		std::optional<Time> dueAt;

		Settings settings;
		bool unsaved = false;
		Time erasingFrom{};
		Time erasingUntil{};

		uint16_t first = 0;
		uint16_t count = 0;
		uint16_t milliseconds = 0;
		bool binned = false;
		bool frameAsked = false;
		bool inFrame = false;
		bool drainAsked = false;

		Time tickAt{};
		uint8_t ticks = 0;
		float offTicks = 0;
		uint16_t toldOffTicks = 0;
		int16_t temperature = 0;
	};

	void boot(Time now);
	void initialise();
	Time play(Time until);
	void receive(Time now, uint8_t byte);
	std::optional<uint16_t> answer(uint8_t command) const;
	void obey();
	void change(const Settings &settings);
	void setConverter();
	void readFrame();
	void tick(Time now);

	Circuit &circuit_;
	Sequencer sequencer_;
	const Steps clearing_ = repeated({ { 6160, { 0x30, 0x20, 0x40 } } });
	const Steps priming_ = repeated({ { 6160, armPixel(false, false) } });
	const Steps row_ = armRow(false);
	const Steps binnedRow_ = armRow(true);

	Inputs inputs_;
	Settings flash_;
	unsigned erases_ = 0;
	State state_;
};

void Stm32::boot(Time now)
{
	state_ = { .tickAt = now + kCoolerTick, .temperature = circuit_.thermometer() };
	sequencer_.restart(now);
	sequencer_.amplifier = true;
	sequencer_.rest();
	initialise();
}

void Stm32::initialise()
{
	state_.first = state_.milliseconds = 0;
	state_.count = 2048;
	state_.binned = false;
	state_.offTicks = 60;
	state_.settings = flash_;

	circuit_.converterWord(0x0058);
	circuit_.converterWord(0x10a0);
	setConverter();
}

void Stm32::setConverter()
{
	circuit_.converterWord(0x3000 | (state_.settings.gain & 0x1ff));
	circuit_.converterWord(0x6000 | (state_.settings.offset & 0x1ff));
}

Time Stm32::run(Time until)
{
	while (inputs_.running) {
		const Time next = std::min(state_.tickAt, state_.dueAt.value_or(Time::max()));
		if (next > until)
			return play(until);

		play(next);
		if (next == state_.tickAt)
			tick(next);
		else
			obey();
	}
	return until;
}

Time Stm32::play(Time until)
{
	for (;;) {
		const Time told = sequencer_.run(until);
		if (sequencer_.busy())
			return told;

		state_.inFrame = std::exchange(state_.frameAsked, false);
		if (state_.inFrame) {
			readFrame();
		} else if (std::exchange(state_.drainAsked, false)) {
			sequencer_.vertical(kArmDrain);
			sequencer_.amplifier = false;
			sequencer_.rest();
		} else {
			sequencer_.restart(until);
			return until;
		}
	}
}

void Stm32::setInputs(Time now, const Inputs &inputs)
{
	const Inputs before = std::exchange(inputs_, inputs);
	if (!inputs.running) {
		if (now >= state_.erasingFrom && now < state_.erasingUntil)
			circuit_.breach("a reset while the Cam87 erases its settings");
		state_ = {};
		return;
	}

	if (!before.running)
		boot(now);
	if (!inputs.clock || before.clock)
		return;

	state_.output = state_.outgoing << state_.bits & 0x80;
	state_.incoming = state_.incoming << 1 | inputs.data;
	if (++state_.bits == 8) {
		state_.bits = 0;
		receive(now, state_.incoming);
	}
}

/* Unless a handler gives the port a new byte, it sends the last one again. */
void Stm32::receive(Time now, uint8_t byte)
{
	state_.word = state_.word << 8 | byte;
	const bool stalled = now >= state_.erasingFrom && now < state_.erasingUntil;

	if (++state_.bytes == 1) {
		state_.dueAt = now + kCommandTimer;
		state_.reply = answer(byte).value_or(state_.reply);
		if (stalled && !answer(byte))
			circuit_.breach(fmt::format(
				"command {:#04x} loses its value, as the Cam87 erases its flash; "
				"it does so up to a second after a setting changes",
				byte));
	}
	if (!stalled && state_.bytes <= 2)
		state_.outgoing = state_.reply >> (state_.bytes == 1 ? 8 : 0);
}

std::optional<uint16_t> Stm32::answer(uint8_t command) const
{
	switch (command) {
	case 0xbf:
		return state_.temperature;
	case 0xbe:
		return state_.settings.target;
	case 0xbd:
		return state_.settings.cooling;
	case 0xbc:
		return state_.settings.gain;
	case 0xbb:
		return state_.settings.offset;
	case 0xba:
		return state_.toldOffTicks;
	default:
		return std::nullopt;
	}
}

void Stm32::obey()
{
	state_.dueAt.reset();
	const unsigned bits = 8 * std::exchange(state_.bytes, 0) + state_.bits;
	if (bits != 24)
		return circuit_.breach(
			fmt::format("{} bits come in the time of one command", bits));

	const uint8_t command = state_.word >> 16;
	const uint16_t value = state_.word;
	const auto [target, cooling, gain, offset] = state_.settings;

	switch (command) {
	case 0x1b:
		if (state_.inFrame)
			return circuit_.breach("a frame is asked for during a frame, and is lost");
		state_.frameAsked = true;
		break;
	case 0x3b:
		state_.drainAsked = true;
		break;
	case 0x4b:
		state_.first = value;
		break;
	case 0x5b:
		state_.count = value;
		break;
	case 0x6b:
		state_.milliseconds = value;
		break;
	case 0x8b:
		state_.binned = uint8_t(value);
		break;
	case 0x9b:
		return change({ target, value, gain, offset });
	case 0xab:
		return change({ int16_t(value), cooling, gain, offset });
	case 0xdb:
		return initialise();
	case 0xe0:
		return change({ target, cooling, value, offset });
	case 0xe1:
		return change({ target, cooling, gain, value });
	default:
		if (!answer(command))
			circuit_.breach(
				fmt::format("this firmware has no command {:#04x}", command));
	}
}

void Stm32::change(const Settings &settings)
{
	state_.settings = settings;
	state_.unsaved = true;
	setConverter();
}

void Stm32::readFrame()
{
	const auto clear = [&] {
		sequencer_.shift(1040);
		sequencer_.horizontal(clearing_, armCycles(6160 * 11));
	};

	sequencer_.judgeRows(state_.first, state_.count);
	sequencer_.amplifier = true;
	sequencer_.rest();
	sequencer_.wait(50ms);

	/* Clearing is meant to take 17 ms. Over half a second, the host has begun the exposure. */
	const std::chrono::milliseconds exposure(state_.milliseconds);
	if (exposure < 20ms)
		clear();
	if (exposure <= 500ms) {
		sequencer_.vertical(kArmDrain);
		sequencer_.wait(exposure < 20ms ? exposure : exposure - 17ms);
	}
	if (exposure >= 20ms)
		clear();

	sequencer_.transfer();
	sequencer_.shift(10 + state_.first);
	sequencer_.horizontal(priming_, armCycles(6160 * 15));
	for (unsigned row = 0; row < state_.count; row++) {
		sequencer_.shift();
		sequencer_.horizontal(
			state_.binned ? binnedRow_ : row_,
			armCycles(149 * 11 + (state_.binned ? 1504 * 27 : 6004 * 15)));
	}
}

/* Its loop only integrates, and counts the ticks of each 256 for which the cooler is off. */
void Stm32::tick(Time now)
{
	state_.tickAt += kCoolerTick;
	state_.ticks++;
	const bool cooling = state_.settings.cooling == 1;
	circuit_.cool(now, cooling && state_.ticks > state_.offTicks);
	if (state_.ticks || sequencer_.busy())
		return;

	sequencer_.wait(kArmSensing);
	state_.temperature = circuit_.thermometer();
	if (cooling) {
		const int error = state_.temperature - state_.settings.target;
		state_.offTicks = std::clamp(state_.offTicks - 0.01f * error, -1.0f, 255.0f);
		state_.toldOffTicks = int(state_.offTicks);
	}
	if (!std::exchange(state_.unsaved, false))
		return;

	flash_ = state_.settings;
	state_.erasingFrom = now + kArmSensing;
	state_.erasingUntil = state_.erasingFrom + kErase;
	sequencer_.wait(kErase);
	if (++erases_ == kTolerableErases)
		circuit_.breach("changes of settings have used a hundredth of the flash's life");
}

} /* namespace */

std::unique_ptr<Microcontroller> makeCam87(Circuit &circuit)
{
	return std::make_unique<Stm32>(circuit);
}

} /* namespace interline::sim::cam86 */
