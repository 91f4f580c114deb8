/* SPDX-License-Identifier: MIT */
/* The floating diffusion and its amplifier, as the two sample strobes find them. */

#include "sim/ccd/amplifier.h"

#include <algorithm>
#include <bit>

#include "sim/ccd/noise.h"

namespace interline::sim {

namespace {

constexpr float kMicrovolts = 1e6;

/* Assumed: how far the reset gate lifts the output, and how many full wells the node holds. */
constexpr float kFeedthrough = -0.3f * kMicrovolts;
constexpr float kNodeCapacity = 4;

/* The eighths of a pixel after which a signal falls. */
uint8_t fallsAfter(uint8_t phases)
{
	return phases & ~std::rotr(phases, 1);
}

} /* namespace */

Amplifier::Amplifier(const Traits &traits, uint64_t seed)
	: readNoise_(traits.readNoise * kMicrovolts), resetNoise_(traits.resetNoise * kMicrovolts),
	  overflow_(traits.saturation * kNodeCapacity), seed_(seed)
{
}

void Amplifier::setShape(const fpga::PixelShape &shape)
{
	shifting_ = (shape.h1 & ~shape.h2) && (shape.h2 & ~shape.h1);
	reset_ = viewOf(shape, shape.sampleReset);
	video_ = viewOf(shape, shape.sampleVideo);
}

/* Looks back from the end of the strobe for what last happened to the node. */
Amplifier::View Amplifier::viewOf(const fpga::PixelShape &shape, uint8_t strobe) const
{
	if (!fallsAfter(strobe))
		return {};
	if (!shape.resetGate)
		return { 0, shifting_ ? overflow_ * kMicrovolts : 0 };

	const int end = std::countr_zero(fallsAfter(strobe));
	if (shape.resetGate >> end & 1)
		return { 0, kFeedthrough };

	for (int phase = end - 1; phase >= 0 && !(shape.resetGate >> (phase + 1) & 1); phase--)
		if (fallsAfter(shape.h1) >> phase & 1)
			return { kMicrovolts, 0 };
	return {};
}

void Amplifier::sample(std::span<const float> charge, uint64_t clock,
		       std::span<int32_t> output) const
{
	const NormalTable &normal = NormalTable::instance();

	for (size_t i = 0; i < output.size() / 2; i++) {
		const uint64_t bits = scramble(seed_, clock + i);
		const float volts = i < charge.size() ? std::min(charge[i], overflow_) : 0;
		const float level = resetNoise_ * normal(bits, 0);

		output[2 * i] = level + reset_.offset + reset_.signal * volts +
				readNoise_ * normal(bits, 1);
		output[2 * i + 1] = level + video_.offset + video_.signal * volts +
				    readNoise_ * normal(bits, 2);
	}
}

} /* namespace interline::sim */
