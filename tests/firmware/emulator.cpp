/* SPDX-License-Identifier: MIT */
/* A released firmware in simavr, with its ports wired as the cam86's schematic has them. */

#include "tests/firmware/emulator.h"

#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <utility>
#include <vector>

#include <simavr/avr_ioport.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

#include "tests/firmware/thermometer.h"

namespace interline::test {

using namespace std::chrono_literals;
using sim::cam86::Time;

namespace {

constexpr Time kCycle = 125ns;
/* After so long without an edge, the fast clocks have stopped. */
constexpr Time kLull = 32 * kCycle;

/* Datasheet: addresses in the ATmega328's data space. */
enum Register {
	PinB = 0x23,
	DdrB = 0x24,
	PortB = 0x25,
	PortC = 0x28,
	DdrD = 0x2a,
	PortD = 0x2b,
};

enum PinOfB {
	Peltier = 0,
	Hygrometer = 1,
	OneWire = 2,
	Mosi = 3,
	Miso = 4,
	Sck = 5,
};

class Emulator : public sim::cam86::Microcontroller
{
public:
	Emulator(sim::cam86::Circuit &circuit, const char *file);
	~Emulator() override { avr_terminate(avr_.get()); }

	Time run(Time until) override;
	void setInputs(Time now, const Inputs &inputs) override;
	bool output() const override { return driven(PortB) >> Miso & 1; }

private:
	uint8_t driven(Register port) const { return avr_->data[port] & avr_->data[port - 1]; }
	Time time() const { return origin_ + kCycle * int64_t(avr_->cycle); }
	void raise(PinOfB pin, bool level);
	void followSensor(Time now);
	void followPortB(Time now);
	void endSteps();

	sim::cam86::Circuit &circuit_;
	std::unique_ptr<avr_t, decltype(&free)> avr_;
	Ds18b20 thermometer_;
	bool running_ = true;
	Time origin_{};

	uint8_t vertical_ = 0;
	uint8_t horizontal_ = 0;
	bool cooling_ = false;
	bool pulling_ = false;
	std::vector<uint8_t> steps_;
	Time firstStep_{};
	Time lastStep_{};
};

Emulator::Emulator(sim::cam86::Circuit &circuit, const char *file)
	: circuit_(circuit), avr_(avr_make_mcu_by_name("atmega328"), free), thermometer_(circuit)
{
	if (!avr_ || avr_init(avr_.get()))
		throw std::runtime_error("simavr has no ATmega328");
	avr_->frequency = 1s / kCycle;

	uint32_t size = 0;
	uint32_t start = 0;
	const std::unique_ptr<uint8_t, decltype(&free)> code(read_ihex_file(file, &size, &start),
							     free);
	if (!code || uint64_t{ start } + size > avr_->flashend + 1)
		throw std::runtime_error(std::string(file) + " is no hex file for an ATmega328");
	std::memcpy(avr_->flash + start, code.get(), size);
	avr_->codeend = avr_->flashend;
}

Time Emulator::run(Time until)
{
	while (running_ && time() < until) {
		if (avr_run(avr_.get()) != cpu_Running)
			throw std::runtime_error("the firmware has stopped");
		const Time now = time();
		followSensor(now);
		followPortB(now);
	}
	return steps_.empty() ? until : firstStep_;
}

void Emulator::followSensor(Time now)
{
	if (const uint8_t port = driven(PortC); port != horizontal_) {
		if (steps_.empty())
			firstStep_ = now;
		lastStep_ = now;
		steps_.push_back(horizontal_ = port);
	} else if (!steps_.empty() && now - lastStep_ > kLull) {
		endSteps();
	}

	if (avr_->data[PortD] != vertical_ && avr_->data[DdrD] == 0xff) {
		endSteps();
		circuit_.vertical(now, vertical_ = avr_->data[PortD]);
	}
}

void Emulator::endSteps()
{
	if (!steps_.empty())
		circuit_.horizontal(firstStep_, lastStep_ - firstStep_, steps_);
	steps_.clear();
}

void Emulator::followPortB(Time now)
{
	if (const bool on = driven(PortB) >> Peltier & 1; on != cooling_)
		circuit_.cool(now, cooling_ = on);

	if (const bool low = (avr_->data[DdrB] & ~avr_->data[PortB]) >> OneWire & 1;
	    low != pulling_)
		thermometer_.masterPulls(now, pulling_ = low);

	/* Both wires are pulled up, and no hygrometer is fitted. */
	uint8_t &pins = avr_->data[PinB];
	pins = (pins & ~(1 << OneWire)) | !thermometer_.pulls(now) << OneWire | 1 << Hygrometer;
}

void Emulator::raise(PinOfB pin, bool level)
{
	avr_raise_irq(avr_io_getirq(avr_.get(), AVR_IOCTL_IOPORT_GETIRQ('B'), pin), level);
}

void Emulator::setInputs(Time now, const Inputs &inputs)
{
	if (std::exchange(running_, inputs.running) != inputs.running) {
		endSteps();
		avr_reset(avr_.get());
		origin_ = now - kCycle * int64_t(avr_->cycle);
		vertical_ = 0;
		cooling_ = false;
	}
	raise(Mosi, inputs.data);
	raise(Sck, inputs.clock);
}

} /* namespace */

std::filesystem::path firmwareFile()
{
	const char *file = std::getenv("INTERLINE_FIRMWARE");
	if (!file)
		throw std::runtime_error("INTERLINE_FIRMWARE names no file");
	return file;
}

std::unique_ptr<sim::cam86::Microcontroller> makeEmulator(sim::cam86::Circuit &circuit)
{
	return std::make_unique<Emulator>(circuit, firmwareFile().c_str());
}

} /* namespace interline::test */
