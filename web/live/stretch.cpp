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
constexpr int kMostColour = 112;
constexpr double kLumaGain = 255.0 / (kVideoWhite - kVideoBlack);
constexpr double kChromaGain = 255.0 / (2 * kMostColour);

/* The background becomes this level, and one deviation of its noise at most this many more. */
constexpr double kBackground = 36;
constexpr double kGrain = 7;
/* The bulk of the picture spans at most this many levels. */
constexpr double kSpread = 140;
/* With more, the steps between 8-bit levels would show. */
constexpr double kMostGain = 10;

uint8_t toByte(int16_t value)
{
	return std::min<int16_t>(std::max<int16_t>(value, 0), UINT8_MAX);
}

/* From `Low` to `High` becomes from 0 to 255, all in bytes so that a vector holds many. */
template<uint8_t Low, uint8_t High>
void expand(std::span<uint8_t> plane)
{
	/* It leaves the ends, and the middle of the chroma, exact. */
	constexpr uint16_t kRounding = 192;
	constexpr uint8_t kMore = (256 * (UINT8_MAX - (High - Low))) / (High - Low);
	for (uint8_t &level : plane) {
		const uint8_t above = std::min(std::max(level, Low), High) - Low;
		level = above + uint8_t((above * kMore + kRounding) >> 8);
	}
}

struct Background {
	double luma;
	double noise;
	/* The picture lies between these, but for specks and a bright object. */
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
	const unsigned step = unsigned(std::sqrt(picture.width * picture.height / 5000.0)) | 1;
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
		 luma(0.85),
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

	/* It has three straight pieces, whose slopes are in eighths. */
	const auto level = [](double value) { return uint8_t(std::clamp(value, 0.0, 255.0)); };
	const double room = 255 - base;
	const uint8_t steep = std::lround(8 * gain);
	const uint8_t gentle = std::lround(8 * std::max(gain / 3, kLumaGain));
	const uint8_t first = level(background.luma + 0.45 * room * 8 / steep);
	const uint8_t second = level(first + 0.3 * room * 8 / gentle);
	const uint8_t flat = std::min<double>(
		gentle, std::ceil(0.25 * room * 8 / std::max(1, kVideoWhite - second)));

	/* Each is a weight for the level, cut off at its knee. Bytes keep the vectors full. */
	const uint8_t toFirst = steep - gentle;
	const uint8_t toSecond = gentle - flat;
	const int16_t offset = std::lround(8 * (base + 0.5) - steep * background.luma);
	for (uint8_t &luma : plane) {
		const int16_t eighths = std::min(luma, first) * toFirst +
					std::min(luma, second) * toSecond + luma * flat + offset;
		luma = toByte(eighths >> 3);
	}
}

/*
 * The background's tint is taken away where that is all the light, and left out of white. Colour
 * that is within the noise goes too, as the JPEG would make blotches of it.
 */
void neutralise(formats::YuvPlanes &picture, unsigned plane, const Background &background)
{
	constexpr int kBits = 6;
	constexpr uint8_t kGain = kChromaGain * (1 << kBits);
	constexpr uint8_t kQuarters = (255 - kBackground) / 4 + 1;
	constexpr int16_t kMiddle = (kNoColour + 0.5) * (1 << kBits);
	const double tint = background.chroma[plane - 1] - kNoColour;
	const int16_t perQuarter = std::lround(tint * kGain / kQuarters);
	const int16_t offset = -kNoColour * kGain - perQuarter * (256 / 4);
	const int16_t noise = std::min(kMostColour, int(1.5 * background.noise)) << kBits;

	for (unsigned y = 0; y < picture.height; y += 2) {
		const uint8_t *__restrict luma = picture.row(0, y);
		uint8_t *__restrict chroma = picture.row(plane, y / 2);
		for (size_t x = 0, width = picture.strideOf(plane); x < width; x++) {
			const uint8_t quarters = std::max<uint8_t>(luma[2 * x], kBackground) >> 2;
			const int16_t colour = chroma[x] * kGain + quarters * perQuarter + offset;
			const int16_t beyond =
				colour -
				std::min<int16_t>(std::max<int16_t>(colour, -noise), noise);
			chroma[x] = toByte(int16_t(beyond + kMiddle) >> kBits);
		}
	}
}

} /* namespace */

void expandLevels(formats::YuvPlanes &picture)
{
	expand<kVideoBlack, kVideoWhite>(picture.plane(0));
	for (const unsigned plane : { 1, 2 })
		expand<kNoColour - kMostColour, kNoColour + kMostColour>(picture.plane(plane));
}

void stretchLevels(formats::YuvPlanes &picture)
{
	const Background background = backgroundOf(picture);
	stretchLuma(picture.plane(0), background);
	for (const unsigned plane : { 1, 2 })
		neutralise(picture, plane, background);
}

} /* namespace interline::web */
