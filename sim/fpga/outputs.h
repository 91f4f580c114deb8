/* SPDX-License-Identifier: MIT */
/* The modelled FPGA's wires to the front end. */

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "sim/wiring.h"

namespace interline::sim {

/* The pins for signals that have passed the guards. */
Pins pinsFor(uint32_t signals, const fpga::PixelShape &shape, uint32_t format);

/* Joins runs of the same pins, so that a long exposure is a few calls of the front end. */
class Outputs
{
public:
	explicit Outputs(FrontEnd &frontEnd) : frontEnd_(frontEnd) {}

	void hold(const Pins &pins, uint64_t clocks);
	/* Holds the pins for some of `clocks`, and returns two codes for each that passed. */
	std::span<uint16_t> sample(const Pins &pins, uint64_t clocks);
	void serialWord(uint32_t word, unsigned bits);
	/* Brings the front end up to date. */
	void flush();

private:
	FrontEnd &frontEnd_;
	Pins pins_;
	uint64_t clocks_ = 0;
	std::array<uint16_t, size_t{ 2 } * fpga::kMaxClocks> codes_;
};

} /* namespace interline::sim */
