/* SPDX-License-Identifier: MIT */
/*
 * Random numbers as a function of a seed and a place. With no state to advance, a pixel's noise
 * is the same however the calls are split, and lines that nobody samples cost nothing.
 */

#pragma once

#include <array>
#include <cstdint>

namespace interline::sim {

/* The finaliser of Steele, Lea and Flood's SplitMix64. */
constexpr uint64_t scramble(uint64_t seed, uint64_t place)
{
	uint64_t bits = seed + (place + 1) * 0x9e3779b97f4a7c15;
	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

/* The quantiles of a normal distribution, scaled to a variance of exactly 1. */
class NormalTable
{
public:
	static const NormalTable &instance();

	/* One of four independent deviates that 64 random bits give. */
	float operator()(uint64_t bits, unsigned which) const
	{
		return quantiles_[(bits >> 16 * which) % quantiles_.size()];
	}

private:
	NormalTable();

	std::array<float, 4096> quantiles_;
};

} /* namespace interline::sim */
