/* SPDX-License-Identifier: MIT */
/* The light in one frame, from the colours of its zones. */

#include "pipeline/analysis/light_estimator.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace interline::pipeline {

namespace {

/* Colours are compared under this balance, which is assumed to favour no likely light. */
constexpr WhiteBalance kMidway{ 4500 };
/* Unknown filters' are compared as they are: a matrix would mix channels of unknown gains. */
constexpr WhiteBalance kAsRead{};
/* Derived: sRGB's white. */
constexpr double kDaylightMireds = 1e6 / 6500;

/* Assumed: a darker zone has the colour of the black level's error, and a clipped one none. */
constexpr float kDarkest = 0.002;
constexpr float kMostClipped = 0.02;
/* Assumed: one zone's share of the votes may be chance, and a tenth of all is convincing. */
constexpr float kChance = 0.005;
constexpr float kConvincing = 0.1;
/* Assumed: this reach takes in the false colour that a mosaic gives to a grey zone. */
constexpr float kNearlyGrey = 0.17;

struct Surface {
	Chroma chroma;
	float lightness; /* a logarithm too */
	float vote;	 /* those of a scene add up to 1 */
};

using Surfaces = std::span<const Surface>;
using PerLight = std::array<float, kLights>;

/* In even steps of mireds. The range, from the shade to a dimmed lamp, is assumed. */
double kelvinOf(size_t light)
{
	return 1 / std::lerp(1 / 10000.0, 1 / 2400.0, light / (kLights - 1.0));
}

Chroma logRatios(const Vector3 &rgb)
{
	/* The most saturated colours lie outside sRGB, and so need a floor, which is assumed. */
	const auto ratio = [&](float value) {
		return std::log(std::max<float>(value / rgb[1], 0.05));
	};
	return { ratio(rgb[0]), ratio(rgb[2]) };
}

Surface surfaceOf(const Vector3 &rgb)
{
	/* By the geometric mean, the same surface is the lightest under any light. */
	const Chroma chroma = logRatios(rgb);
	const float lightness = std::log(float(rgb[1])) + (chroma.red + chroma.blue) / 3;
	/* Light things are the likeliest to be white. That they count by the square is assumed. */
	return { chroma, lightness, std::exp(2 * lightness) };
}

/* With no comparison, which would keep the compiler from making vector code. */
float positive(float value)
{
	return (value + std::abs(value)) * 0.5F;
}

/* Epanechnikov's kernel, squared. */
float closeness(Chroma offset, float reach)
{
	const float inside = positive(1 - offset.square() * (1 / (reach * reach)));
	return inside * inside;
}

/* For each light, the sum of term(surface, its chroma under that light). */
PerLight sumOver(const Locus &lights, Surfaces surfaces, auto term)
{
	PerLight sums{};
	for (const Surface surface : surfaces) {
#pragma GCC unroll 6
		for (size_t i = 0; i < kLights; i++)
			sums[i] += term(surface, surface.chroma - lights[i]);
	}
	return sums;
}

PerLight votesForGrey(const Locus &locus, Surfaces surfaces, float reach)
{
	return sumOver(locus, surfaces, [=](Surface surface, Chroma seen) {
		return surface.vote * closeness(seen, reach);
	});
}

PerLight areaNear(const Locus &locus, Surfaces surfaces, Chroma colour, float reach)
{
	const float area = 1.0F / surfaces.size();
	return sumOver(locus, surfaces, [=](Surface, Chroma seen) {
		return area * closeness(seen - colour, reach);
	});
}

PerLight areaBluerThanGrey(const Locus &locus, Surfaces surfaces)
{
	/* Assumed: a pale sky's blue is this far above its red, and counts in full. */
	constexpr float kPlainlyBlue = 0.25;
	const float scale = 1 / (kPlainlyBlue * surfaces.size());
	return sumOver(locus, surfaces, [=](Surface, Chroma seen) {
		const float blueness = seen.blue - seen.red;
		return scale * (positive(blueness) - positive(blueness - kPlainlyBlue));
	});
}

/* The variance in lightness of what is grey: high for a scale of greys, and 0 for a flat wall. */
PerLight spreadOfGreys(const Locus &locus, Surfaces surfaces, float reach)
{
	/* Assumed: the variance of so few zones is only half believed. */
	constexpr float kFewZones = 4;
	PerLight count{}, sum{}, squares{};
	for (const Surface surface : surfaces) {
#pragma GCC unroll 6
		for (size_t i = 0; i < kLights; i++) {
			const float grey = closeness(surface.chroma - locus[i], reach);
			count[i] += grey;
			sum[i] += grey * surface.lightness;
			squares[i] += grey * surface.lightness * surface.lightness;
		}
	}

	PerLight spread{};
	for (size_t i = 0; i < kLights; i++) {
		if (count[i] > 0)
			spread[i] =
				(squares[i] - sum[i] * sum[i] / count[i]) / (count[i] + kFewZones);
	}
	return spread;
}

/* Each light counts by its odds, since the likeliest alone would leap about. */
Chroma meanLight(const Locus &locus, auto oddsOf)
{
	double red = 0, blue = 0, total = 0;
	for (size_t i = 0; i < kLights; i++) {
		const double odds = oddsOf(i);
		red += odds * locus[i].red;
		blue += odds * locus[i].blue;
		total += odds;
	}
	return { float(red / total), float(blue / total) };
}

/* Mean shift to the surfaces nearby. `start` has a vote too, so that a few do not carry it off. */
Chroma peakNear(Chroma start, Surfaces surfaces, float reach)
{
	constexpr int kShifts = 4; /* assumed */
	Chroma peak = start;
	for (int shift = 0; shift < kShifts; shift++) {
		Chroma sum{ kConvincing * start.red, kConvincing * start.blue };
		float total = kConvincing;
		for (const Surface &surface : surfaces) {
			const float vote = surface.vote * closeness(surface.chroma - peak, reach);
			sum.red += vote * surface.chroma.red;
			sum.blue += vote * surface.chroma.blue;
			total += vote;
		}
		peak = { sum.red / total, sum.blue / total };
	}
	return peak;
}

double bell(double offset, double width)
{
	return std::exp(-offset * offset / (2 * width * width));
}

Chroma greyOnLocus(const Locus &locus, Surfaces surfaces, const Cues &cues)
{
	const PerLight nearly = votesForGrey(locus, surfaces, kNearlyGrey);
	const PerLight roughly = votesForGrey(locus, surfaces, cues.roughlyGrey);
	const PerLight spread = spreadOfGreys(locus, surfaces, kNearlyGrey);
	/* Few things are bluer than grey, but foliage shows when those that are may be the sky. */
	const PerLight bluer = areaBluerThanGrey(locus, surfaces);
	const PerLight foliage =
		areaNear(locus, surfaces, { cues.foliageRed, cues.foliageBlue }, cues.foliageReach);

	const Chroma mean = meanLight(locus, [&](size_t i) {
		const double greys = (kChance + nearly[i]) * (kChance + roughly[i]);
		const double daylight =
			bell(1e6 / kelvinOf(i) - kDaylightMireds, cues.daylightWidth);
		return std::pow(greys, cues.greyPower) *
		       std::exp(double(cues.greyScaleGain) * spread[i] -
				cues.bluePenalty * bluer[i]) *
		       (1 + cues.foliageGain * foliage[i]) * (1 + cues.daylightGain * daylight);
	});
	/* A lamp need not be a black body, so the greys have the last word. */
	return peakNear(mean, surfaces, kNearlyGrey);
}

/* Through unknown filters a light may look like anything, so this starts from the grey world. */
Chroma greyAnywhere(Surfaces surfaces, const Cues &cues)
{
	Chroma mean;
	for (const Surface &surface : surfaces) {
		mean.red += surface.vote * surface.chroma.red;
		mean.blue += surface.vote * surface.chroma.blue;
	}
	const Chroma peak = peakNear(mean, surfaces, cues.rawGreyReach);

	/* That may be the sky, so foliage chooses among warmer and cooler lights. */
	constexpr float kWarmthStep = 0.05; /* assumed: the last takes in a deep blue */
	Locus line;
	for (size_t i = 0; i < kLights; i++) {
		const float warmth = kWarmthStep * (i - (kLights - 1) / 2.0F);
		line[i] = { peak.red + warmth, peak.blue - warmth };
	}
	const PerLight foliage = areaNear(
		line, surfaces, { cues.rawFoliageRed, cues.rawFoliageBlue }, cues.rawFoliageReach);
	return meanLight(line, [&](size_t i) {
		return bell(line[i].red - peak.red, cues.skyWidth) *
		       std::exp(double(cues.rawFoliageGain) * foliage[i]);
	});
}

} /* namespace */

LightEstimator::LightEstimator(const Source &source)
	: model_(source), comparison_(model_.balance(model_.measured() ? kMidway : kAsRead))
{
	for (size_t i = 0; i < kLights; i++)
		blackBodies_[i] = chromaOf({ kelvinOf(i) });
}

Chroma LightEstimator::chromaOf(const WhiteBalance &light) const
{
	return logRatios(model_.srgb(comparison_, model_.neutral(light)));
}

WhiteBalance LightEstimator::balanceFor(Chroma grey) const
{
	const auto distance = [&](Chroma light) { return (light - grey).square(); };
	const auto nearest = std::ranges::min_element(blackBodies_, {}, distance);

	/* The tints act only nearly as gains here, so it takes damped steps. Both are assumed. */
	WhiteBalance balance{ kelvinOf(nearest - blackBodies_.begin()) };
	for (int step = 0; step < 6; step++) {
		const Chroma miss = chromaOf(balance) - grey;
		balance.red *= std::exp(0.8 * miss.red);
		balance.blue *= std::exp(0.8 * miss.blue);
	}
	return balance;
}

std::optional<WhiteBalance> LightEstimator::estimate(const Statistics &statistics,
						     const Cues &cues) const
{
	if (model_.pattern().monochrome())
		return WhiteBalance{};

	std::array<Surface, Statistics::kZones> room;
	size_t count = 0;
	float votes = 0;
	for (const Statistics::Zone &zone : statistics.zones) {
		const auto &level = zone.level;
		const Vector3 rgb =
			model_.srgb(comparison_, { level[0], level[1], level[2], level[3] });
		if (zone.clipped <= kMostClipped && rgb[1] > kDarkest) {
			room[count] = surfaceOf(rgb);
			votes += room[count++].vote;
		}
	}
	if (count == 0)
		return std::nullopt;

	const std::span surfaces(room.data(), count);
	for (Surface &surface : surfaces)
		surface.vote /= votes;
	return balanceFor(model_.measured() ? greyOnLocus(blackBodies_, surfaces, cues)
					    : greyAnywhere(surfaces, cues));
}

} /* namespace interline::pipeline */
