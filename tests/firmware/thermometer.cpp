/* SPDX-License-Identifier: MIT */
/* A DS18B20 that is alone on its wire. Its times are the datasheet's, the shortest for a reply. */

#include "tests/firmware/thermometer.h"

namespace interline::test {

using namespace std::chrono_literals;

namespace {

constexpr uint8_t kSkipRom = 0xcc;
constexpr uint8_t kConvert = 0x44;
constexpr uint8_t kReadScratchpad = 0xbe;

} /* namespace */

Ds18b20::Ds18b20(sim::cam86::Circuit &circuit)
	: circuit_(circuit), held_(circuit.thermometer()), converting_(held_)
{
}

void Ds18b20::masterPulls(Time now, bool low)
{
	if (low) {
		fellAt_ = lowFrom_ = now;
		lowUntil_ = outgoing_ & 1 ? now : now + 15us;
		outgoing_ = outgoing_ >> 1 | 0x8000;
	} else if (now - fellAt_ >= 480us) {
		lowFrom_ = now + 30us;
		lowUntil_ = lowFrom_ + 120us;
		bits_ = 0;
		outgoing_ = 0xffff;
	} else {
		incoming_ = incoming_ >> 1 | (now - fellAt_ < 15us ? 0x80 : 0);
		if (++bits_ % 8 == 0)
			receive(now, incoming_);
	}
}

void Ds18b20::receive(Time now, uint8_t byte)
{
	if (now >= convertedAt_)
		held_ = converting_;

	/* Unless it is addressed, it waits for the next reset. */
	if (bits_ == 8 && byte != kSkipRom) {
		bits_ = 16;
	} else if (bits_ == 16 && byte == kReadScratchpad) {
		outgoing_ = held_;
	} else if (bits_ == 16 && byte == kConvert) {
		converting_ = circuit_.thermometer();
		convertedAt_ = now + 750ms;
	}
}

} /* namespace interline::test */
