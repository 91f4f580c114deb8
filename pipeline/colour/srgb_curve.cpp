/* SPDX-License-Identifier: MIT */
/* The sRGB curve: exact, and in pieces that suit vectors. */

#include "pipeline/colour/srgb_curve.h"

#include <cmath>
#include <numbers>

#include "pipeline/colour/matrix.h"
#include "pipeline/engine/plane.h"

namespace interline::pipeline {

namespace {

double curveAt(double level)
{
	return kWhite * srgbFromLinear(level / kWhite);
}

/* A parabola through Chebyshev's nodes comes close to the least greatest error. */
SrgbPieces fitPieces()
{
	SrgbPieces pieces{};
	for (int piece = 0; piece < SrgbPieces::kPieces; piece++) {
		const int end = 1 << (SrgbPieces::kFirstBits + piece);
		const int start = piece ? end / 2 : SrgbPieces::kToeEnd;
		Matrix3 powers;
		Vector3 values;
		for (int node = 0; node < 3; node++) {
			const double level =
				(start + end +
				 (node - 1) * (end - start) * std::numbers::sqrt3 / 2) /
				2;
			const double t = level / end;
			powers[node] = { 1, t, t * t };
			values[node] = curveAt(level);
		}
		const Vector3 terms = inverse(powers) * values;
		pieces.stretch[piece] = 32768 / end;
		pieces.constant[piece] = std::lround(terms[0]);
		pieces.linear[piece] = std::lround(terms[1]);
		pieces.square[piece] = std::lround(terms[2]);
	}
	return pieces;
}

} /* namespace */

double srgbFromLinear(double linear)
{
	return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

const std::vector<int16_t> &srgbTable()
{
	static const std::vector<int16_t> table = [] {
		std::vector<int16_t> values;
		for (int level = 0; level <= kWhite; level++)
			values.push_back(std::lround(curveAt(level)));
		return values;
	}();
	return table;
}

const SrgbPieces &srgbPieces()
{
	static const SrgbPieces pieces = fitPieces();
	return pieces;
}

} /* namespace interline::pipeline */
