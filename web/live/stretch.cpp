/* SPDX-License-Identifier: MIT */
/* From the pipeline's video levels to a JPEG's, as they are or stretched. */

#include "web/live/stretch.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace interline::web {

namespace {

constexpr int kVideoBlack = 16;
constexpr int kVideoWhite = 235;
constexpr int kNoColour = 128;
constexpr double kLumaGain = 255.0 / (kVideoWhite - kVideoBlack);
constexpr double kChromaGain = 255.0 / 224;

/* The background becomes this level, and one deviation of its noise at most this many more. */
constexpr double kBackground = 36;
constexpr double kGrain = 7;
/* The bulk of the picture spans at most this many levels. */
constexpr double kSpread = 170;
/* With more, the steps between 8-bit levels would show. */
constexpr double kMostGain = 10;

/* A straight piece of a curve, in 16-bit arithmetic so that a vector holds many. */
class Ramp
{
public:
	/* Through the point (`from`, `to`), with a slope of at most kMostGain. */
	Ramp(double from, double to, double slope)
		: slope_(std::lround(slope * kOne)),
		  offset_(std::lround((to + 0.5) * kOne - from * slope_))
	{
	}

	int16_t operator()(uint8_t level) const
	{
		return int16_t(level * slope_ + offset_) >> kBits;
	}

private:
	static constexpr int kBits = 3;
	static constexpr int kOne = 1 << kBits;

	int16_t slope_;
	int16_t offset_;
};

uint8_t toByte(int16_t value)
{
	return std::min<int16_t>(std::max<int16_t>(value, 0), UINT8_MAX);
}

/* Makes `zero` into `to`. */
void scale(std::span<uint8_t> plane, int zero, int to, double gain)
{
	/* The gain's whole part is left out, so that its fraction has 8 bits. */
	const int16_t fraction = std::lround((gain - 1) * 256);
	for (uint8_t &level : plane) {
		const int16_t above = level - zero;
		level = toByte(to + above + (int16_t(above * fraction + 128) >> 8));
	}
}

struct Background {
	double luma;
	double noise;
	/* All but the darkest and the brightest fiftieth of the picture lies between these. */
	double darkest;
	double brightest;
	std::array<double, 2> chroma;
};

/* Between whole levels, or the stretch would jump as the light changes. */
double quantileOf(const std::array<unsigned, 256> &counts, double rank)
{
	unsigned level = 0;
	for (; level < UINT8_MAX && rank >= counts[level]; level++)
		rank -= counts[level];
	return level - 0.5 + rank / std::max(1U, counts[level]);
}

Background backgroundOf(formats::YuvPlanes &picture)
{
	/* Nearer pixels share their noise, through the demosaic. */
	constexpr unsigned kApart = 3;
	/* Derived: the median of the difference between two normal deviates. */
	constexpr double kMedianStep = 0.954;
	/* Odd, to meet every column and row of a mosaic. */
	const unsigned step = unsigned(std::sqrt(picture.width * picture.height / 8000.0)) | 1;
	std::array<std::array<unsigned, 256>, 3> counts{};
	std::array<unsigned, 256> steps{};
	double total = 0;
	for (unsigned y = step / 2; y < picture.height; y += step) {
		for (unsigned x = step / 2; x < picture.width; x += step, total++) {
			const uint8_t *luma = picture.row(0, y);
			counts[0][luma[x]]++;
			steps[std::abs(luma[x] - luma[x - std::min(x, kApart)])]++;
			counts[1][picture.row(1, y / 2)[x / 2]]++;
			counts[2][picture.row(2, y / 2)[x / 2]]++;
		}
	}

	const auto luma = [&](double share) { return quantileOf(counts[0], share * total); };
	return { luma(0.5),
		 std::max(0.1, quantileOf(steps, total / 2) / kMedianStep),
		 luma(0.02),
		 luma(0.98),
		 { quantileOf(counts[1], total / 2), quantileOf(counts[2], total / 2) } };
}

/* Steep near the background, and then ever flatter, so that only white becomes white. */
void stretchLuma(std::span<uint8_t> plane, const Background &background)
{
	const double spread = std::max(1.0, background.brightest - background.darkest);
	const double gain = std::clamp(std::min(kGrain / background.noise, kSpread / spread),
				       kLumaGain, kMostGain);
	/* A gradient, or an ordinary scene, keeps its shadows. */
	const double base =
		std::clamp((background.luma - background.darkest) * gain + kBackground / 3,
			   kBackground, kSpread);

	const double room = 255 - base;
	const double first = background.luma + 0.45 * room / gain;
	const double gentler = std::max(gain / 3, kLumaGain);
	const double second = first + 0.3 * room / gentler;
	const double last = std::min(gentler, 0.25 * room / std::max(1.0, kVideoWhite - second));
	const Ramp low(background.luma, base, gain);
	const Ramp middle(first, base + 0.45 * room, gentler);
	const Ramp high(second, base + 0.75 * room, std::ceil(last * 8) / 8);
	for (uint8_t &level : plane)
		level = toByte(std::min(low(level), std::min(middle(level), high(level))));
}

/* The background's tint is taken away where that is all the light, and left out of white. */
void neutralise(formats::YuvPlanes &picture, unsigned plane, double tint)
{
	constexpr int kBits = 6;
	const int16_t gain = std::lround(kChromaGain * (1 << kBits));
	const int16_t perDarkness =
		std::lround((tint - kNoColour) * gain / ((255 - kBackground) / 4));
	const size_t width = (picture.width + 1) / 2;

	for (unsigned y = 0; y < picture.height; y += 2) {
		const uint8_t *__restrict luma = picture.row(0, y);
		uint8_t *__restrict chroma = picture.row(plane, y / 2);
		for (size_t x = 0; x < width; x++) {
			const int16_t darkness =
				(255 - std::max<uint8_t>(luma[2 * x], kBackground) + 1) >> 2;
			const int16_t colour = (chroma[x] - kNoColour) * gain -
					       darkness * perDarkness + (1 << kBits) / 2;
			chroma[x] = toByte(kNoColour + (colour >> kBits));
		}
	}
}

} /* namespace */

void expandLevels(formats::YuvPlanes &picture)
{
	scale(picture.plane(0), kVideoBlack, 0, kLumaGain);
	for (const unsigned plane : { 1, 2 })
		scale(picture.plane(plane), kNoColour, kNoColour, kChromaGain);
}

void stretchLevels(formats::YuvPlanes &picture)
{
	const Background background = backgroundOf(picture);
	stretchLuma(picture.plane(0), background);
	for (const unsigned plane : { 1, 2 })
		neutralise(picture, plane, background.chroma[plane - 1]);
}

} /* namespace interline::web */
