/* SPDX-License-Identifier: MIT */
/* A DS18B20 that is alone on its wire. */

#pragma once

#include "sim/cam86/microcontroller.h"

namespace interline::test {

class Ds18b20
{
public:
	using Time = sim::cam86::Time;

	/* It has measured once before, as in a camera that has been on for a while. */
	explicit Ds18b20(sim::cam86::Circuit &circuit);

	void masterPulls(Time now, bool low);
	bool pulls(Time now) const { return now >= lowFrom_ && now < lowUntil_; }

private:
	void receive(Time now, uint8_t byte);

	sim::cam86::Circuit &circuit_;
	Time fellAt_{};
	Time lowFrom_{};
	Time lowUntil_{};

	unsigned bits_ = 0; /* since the reset pulse */
	uint8_t incoming_ = 0;
	uint16_t outgoing_ = 0xffff;

	int16_t held_;
	int16_t converting_;
	Time convertedAt_{};
};

} /* namespace interline::test */
