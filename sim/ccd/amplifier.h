/* SPDX-License-Identifier: MIT */
/*
 * The floating diffusion and its amplifier, as a waveform in time.
 *
 * While the reset gate is high the output shows its feed-through. As the gate falls, the node keeps
 * a random charge, which is the reference level. As H1 falls, the pixel's charge joins it and makes
 * the video level, until the next reset. Each step reaches the converter late, and settles
 * exponentially. So a sample is a weighted sum over this pixel and the two before it.
 */

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fpga/host/link/instruction.h"
#include "sim/ccd/sense_node.h"
#include "sim/ccd/traits.h"

namespace interline::sim {

/* When the output is sampled, in eighths from a pixel's start: from -7 to 8. */
using SampleInstants = std::array<int, 2>;

class Amplifier
{
public:
	Amplifier(const Traits &traits, const Delays &delays, uint64_t seed);

	void setShape(const fpga::PixelShape &shape, uint64_t clock = 0);
	/* H1 and H2 take turns, so charge moves one cell for each clock. */
	bool shifting() const { return shifting_; }

	/* Two samples in microvolts for each clock from `clock` on. `charge` may be shorter. */
	void sample(std::span<const float> charge, uint64_t clock, const SampleInstants &instants,
		    std::span<int32_t> output);

private:
	/* Of this pixel, the one before, and the one before that. */
	using History = std::array<float, 3>;

	/* What a sample is made of. */
	struct View {
		History signal = {}; /* microvolts for each volt of charge */
		History resetNoise = {};
		float offset = 0;
	};

	void sampleEvents(std::span<const float> charge, uint64_t clock,
			  const SampleInstants &instants, std::span<int32_t> output);
	void sampleRegular(std::span<const float> charge, uint64_t clock,
			   const SampleInstants &instants, std::span<int32_t> output);
	View viewAt(int instant) const;
	float during(double start, double end, double instant) const;

	const float readNoise_;
	const float resetNoise_;
	const float overflow_;
	const Delays delays_;
	const uint64_t seed_;

	fpga::PixelShape shape_ = { 0xff, 0, 0, 0, 0 };
	bool shifting_ = false;
	/* Valid for these instants, until the shape changes. */
	std::optional<SampleInstants> viewed_;
	std::array<View, 2> views_;

	SenseNode node_;
	/* Until this clock, the reset pulses count as irregular. */
	uint64_t irregularUntil_ = 0;
	uint64_t nextEvent_ = 0;

	History charges_ = {};
	uint64_t nextClock_ = 0;
	/* Room for one run of regular pixels. */
	std::vector<float> volts_;
	std::vector<float> kept_;
	std::vector<float> noise_;
};

} /* namespace interline::sim */
