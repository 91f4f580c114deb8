/* SPDX-License-Identifier: MIT */
/* The sRGB curve: exact, and in pieces that suit vectors. */

#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace interline::pipeline {

/* Both from 0 to 1. */
double srgbFromLinear(double linear);

/* The curve at every level from 0 to kWhite. */
const std::vector<int16_t> &srgbTable();

/*
 * One parabola for each octave, within 0.4 of an 8-bit step of the curve. Eight words fit
 * a byte shuffle, which every target has, where a large table would need a load for each lane.
 */
struct SrgbPieces {
	/* Up to this level the curve is a straight line. */
	static constexpr int kToeEnd = 25;
	/* Piece 0 ends at level 2 to the power of this, and each of the others at twice the last.
	 */
	static constexpr int kFirstBits = 7;
	static constexpr int kPieces = 7;

	using Table = std::array<int16_t, 8>;

	/* With t = level * stretch / 32768, the curve is constant + t * (linear + t * square). */
	alignas(16) Table stretch;
	alignas(16) Table constant;
	alignas(16) Table linear;
	alignas(16) Table square;
	int16_t toeSlope = 13;
};

const SrgbPieces &srgbPieces();

} /* namespace interline::pipeline */
