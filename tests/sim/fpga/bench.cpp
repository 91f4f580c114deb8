/* SPDX-License-Identifier: MIT */
/* An FPGA on the test bench. */

#include "tests/sim/fpga/bench.h"

#include <fmt/core.h>

namespace interline::test {

void Analyser::drive(const sim::Pins &pins, uint32_t clocks, std::span<uint16_t> codes)
{
	if (pins != changes.back().pins)
		changes.push_back({ now, pins });
	for (size_t i = 0; i < codes.size(); i++)
		codes[i] = code(2 * now + i);
	now += clocks;
	calls++;
}

void Analyser::serialWord(uint32_t word, unsigned bits)
{
	serial.push_back({ now, { word, bits } });
}

std::vector<Interval> Analyser::where(const std::function<bool(const sim::Pins &)> &holds) const
{
	std::vector<Interval> intervals;
	for (size_t i = 0; i < changes.size(); i++) {
		if (!holds(changes[i].pins))
			continue;
		if (intervals.empty() || intervals.back().end() != changes[i].time)
			intervals.push_back({ changes[i].time, 0 });
		intervals.back().clocks +=
			(i + 1 < changes.size() ? changes[i + 1].time : now) - changes[i].time;
	}
	return intervals;
}

std::ostream &operator<<(std::ostream &out, const Analyser::Change &change)
{
	const sim::Pins &pins = change.pins;
	return out << fmt::format("clock {}: xv {:02x} xsg {:02x} xsub {:d} h1 {:02x} h2 {:02x} "
				  "rg {:02x} reset {:02x} video {:02x} clamp {:d} strobe {:d} "
				  "shutter {:d} bias {:d} adc {:02x}",
				  change.time, pins.xv, pins.xsg, pins.xsub, pins.pixel.h1,
				  pins.pixel.h2, pins.pixel.resetGate, pins.pixel.sampleReset,
				  pins.pixel.sampleVideo, pins.clamp, pins.strobe,
				  pins.shutterClosed, pins.biasControl, pins.converterClock);
}

Bench::Bench(FpgaFactory factory) : fpga(factory(pins))
{
}

void Bench::transfer(std::span<const uint8_t> out, std::span<uint8_t> in)
{
	std::vector<uint8_t> sent(out.begin(), out.end());
	if (onRequest)
		onRequest(sent);
	fpga->transfer(sent, in);
	replies.insert(replies.end(), in.begin(), in.end());
	if (onReply)
		onReply(in);
}

void Bench::start(std::span<const fpga::Instruction> code, const fpga::Setup &setup)
{
	driver.configure(setup);
	driver.load(code);
	driver.start();
}

void Bench::pulseTrigger()
{
	fpga->setTrigger(true);
	run(1);
	fpga->setTrigger(false);
	run(1);
}

void Bench::pulseReset()
{
	fpga->setReset(true);
	run(1);
	fpga->setReset(false);
}

} /* namespace interline::test */
