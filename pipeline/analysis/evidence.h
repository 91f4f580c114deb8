/* SPDX-License-Identifier: MIT */
/* What the colours of a scene's surfaces say about its light. */

#pragma once

#include <array>
#include <cmath>
#include <span>

namespace interline::pipeline {

/* Five mireds apart, which is about the least difference that can be seen. */
inline constexpr size_t kLights = 64;

/* Distances are in natural logarithms of red and of blue over green. */
inline constexpr float kSameColour = 0.09;
inline constexpr float kSameSurface = 0.12;
inline constexpr float kNearlyGrey = 0.16;
inline constexpr float kRoughlyGrey = 0.45;

struct Chroma {
	float red = 0;
	float blue = 0;

	float squareTo(Chroma other) const
	{
		return (red - other.red) * (red - other.red) +
		       (blue - other.blue) * (blue - other.blue);
	}
};

struct Surface {
	Chroma chroma;
	float lightness; /* a logarithm too */
	float weight;
	float share;  /* of the zones that look like it, this is so much */
	unsigned row; /* of zones, from the top */
};

/* With no comparison, so that the compiler can make vectors of the loops that use it. */
inline float positive(float value)
{
	return (value + std::abs(value)) * 0.5F;
}

/* Epanechnikov's kernel, squared. */
inline float closeness(float square, float reach)
{
	const float inside = positive(1 - square * (1 / (reach * reach)));
	return inside * inside;
}

/* A surface has one vote however many zones it fills, and a light one has more than a dark. */
void weigh(std::span<Surface> surfaces);

using PerLight = std::array<float, kLights>;

/* The chroma of each black body. */
struct Locus {
	Chroma operator[](size_t light) const { return { red[light], blue[light] }; }

	PerLight red;
	PerLight blue;
};

/*
 * What the scene would be under each light. The bare constants here have no derivation: together
 * they gave the least cast on the pictures of docs/performance.md.
 */
struct Evidence {
	Evidence(const Locus &locus, std::span<const Surface> surfaces);

	float odds(size_t light, float breadth) const;

	/* Shares of the votes. */
	PerLight nearlyGrey{};
	PerLight roughlyGrey{};
	/* The number of distinct surfaces of just the light's colour. */
	PerLight greySteps{};
	/* The share of the distinct surfaces that are bluer than it. High ones count less. */
	PerLight bluer{};
	/* Shares of the picture. */
	PerLight greyArea{};
	PerLight foliage{};
	/* The share of its light that is high up and sky blue. */
	PerLight sky{};
};

} /* namespace interline::pipeline */
