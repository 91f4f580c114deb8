/* SPDX-License-Identifier: MIT */
/* The modelled FPGA's wires to the front end. */

#include "sim/fpga/outputs.h"

#include <algorithm>

#include "fpga/host/link/registers.h"

namespace interline::sim {

using namespace fpga;

Pins pinsFor(uint32_t signals, const PixelShape &shape, uint32_t format)
{
	/* A plain ADC converts as each strobe ends. A front end gets the pixel clock. */
	const uint8_t converterClock =
		format & format::kTwoSamples ? ~(shape.sampleReset | shape.sampleVideo) : 0xf0;

	Pins pins = {
		.xv = uint8_t(~signals),
		.xsg = uint8_t(~signals >> kGates),
		.xsub = !(signals & signal::kDrain),
		.pixel = shape,
		.clamp = (signals & signal::kClamp) != 0,
		.strobe = (signals & signal::kStrobe) != 0,
		.shutterClosed = (signals & signal::kShutterClosed) != 0,
		.biasControl = (signals & signal::kBiasControl) != 0,
		.converterClock = converterClock,
	};
	if (!(signals & signal::kShift)) {
		pins.pixel.h1 = Pins{}.pixel.h1;
		pins.pixel.h2 = Pins{}.pixel.h2;
	}
	return pins;
}

void Outputs::hold(const Pins &pins, uint64_t clocks)
{
	if (pins != pins_) {
		flush();
		pins_ = pins;
	}
	clocks_ += clocks;
}

std::span<uint16_t> Outputs::sample(const Pins &pins, uint64_t clocks)
{
	flush();
	const uint32_t count = std::min<uint64_t>(clocks, kMaxClocks);
	const std::span<uint16_t> codes = std::span(codes_).first(2 * count);
	frontEnd_.drive(pins, count, codes);
	return codes;
}

void Outputs::serialWord(uint32_t word, unsigned bits)
{
	flush();
	frontEnd_.serialWord(word, bits);
}

void Outputs::flush()
{
	constexpr uint64_t kLongestCall = 1U << 30;

	while (clocks_) {
		const uint32_t count = std::min(clocks_, kLongestCall);
		clocks_ -= count;
		frontEnd_.drive(pins_, count, {});
	}
}

} /* namespace interline::sim */
