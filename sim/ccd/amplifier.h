/* SPDX-License-Identifier: MIT */
/* The floating diffusion and its amplifier, as the two sample strobes find them. */

#pragma once

#include <cstdint>
#include <span>

#include "fpga/host/link/instruction.h"
#include "sim/ccd/traits.h"

namespace interline::sim {

class Amplifier
{
public:
	Amplifier(const Traits &traits, uint64_t seed);

	void setShape(const fpga::PixelShape &shape);
	/* H1 and H2 take turns, so charge moves one cell for each clock. */
	bool shifting() const { return shifting_; }

	/* Two samples in microvolts for each clock from `clock` on. `charge` may be shorter. */
	void sample(std::span<const float> charge, uint64_t clock, std::span<int32_t> output) const;

private:
	/* What a sample is made of. */
	struct View {
		float signal = 0; /* microvolts for each volt of charge */
		float offset = 0;
	};

	View viewOf(const fpga::PixelShape &shape, uint8_t strobe) const;

	const float readNoise_;
	const float resetNoise_;
	const float overflow_;
	const uint64_t seed_;
	bool shifting_ = false;
	View reset_;
	View video_;
};

} /* namespace interline::sim */
