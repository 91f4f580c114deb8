/* SPDX-License-Identifier: MIT */
/*
 * Pictures of the night sky: a dark, neutral background, and a stretch for what is faint.
 *
 * The sky's own glow adds to every pixel, so its colour is subtracted and not balanced away. A
 * white balance would take a red nebula for red light, and turn the rest teal. The stretch is
 * the "midtone transfer function" of astronomy programs. It works on the mosaic, while the
 * values are still floats: a faint nebula spans too few of the pipeline's linear levels.
 */

#include "still/develop/sky.h"

#include <algorithm>
#include <cmath>

#include "still/develop/glow.h"
#include "still/develop/stars.h"
#include "still/files/frame_kind.h"

namespace interline {

namespace {

using pipeline::Pattern;
using Levels = Glow::Levels;
using Format = formats::Metadata::Format;

/* Seconds. Stars need about this, and daylight, planets and the moon far less. */
constexpr double kLongExposure = 1;

/* Where the median lands. Astronomy programs preview at 0.25, which is grey rather than dark. */
constexpr double kSkyValue = 0.14;
/* Black is this many sigmas below the median, as in those programs. */
constexpr double kShadowSigmas = 2.8;

/* A share of the picture, and the value that it is to stay below. */
struct Ceiling {
	double share;
	double value;
};

/* For a sky that is only part of the picture, and for a bright thing of some size in it. */
constexpr Ceiling kCeilings[] = { { 0.75, 0.3 }, { 0.99, 0.9 } };

/* It keeps 0 and 1, and takes `middle` to a half. */
double midtones(double middle, double x)
{
	return (middle - 1) * x / ((2 * middle - 1) * x - middle);
}

/* The `middle` that takes x to `value`. The function is its own solution. */
double middleFor(double x, double value)
{
	return midtones(value, x);
}

/* The usual size of a fourth difference along the rows, in which smooth shapes have no part. */
double detailAt(const LinearImage &plane, unsigned step)
{
	std::vector<float> sizes = { 0 };
	for (unsigned y = 0; y < plane.size.height; y++) {
		for (unsigned x = 0; x + 4 * step < plane.size.width; x++) {
			const auto at = [&](unsigned i) { return plane.row(y)[x + i * step]; };
			sizes.push_back(
				std::abs(at(0) - 4 * at(1) + 6 * at(2) - 4 * at(3) + at(4)));
		}
	}
	return median(std::span(sizes));
}

/* The pixels round a star's peak that hold its light. It is even, so they hold whole tiles. */
constexpr int kStarReach = 4;

bool isPeak(const LinearImage &plane, unsigned x, unsigned y)
{
	for (int dy = -kStarReach; dy <= kStarReach; dy++)
		for (int dx = -kStarReach; dx <= kStarReach; dx++)
			if ((dx || dy) && plane.row(y + dy)[x + dx] >= plane.row(y)[x])
				return false;
	return true;
}

/* Each kind's mean above the local background. */
Levels starAt(const LinearImage &plane, const Pattern &pattern, unsigned x, unsigned y)
{
	const Levels around = mediansIn(plane, pattern, { x - 2 * kStarReach, y - 2 * kStarReach },
					4 * kStarReach);
	Levels sums{};
	Levels counts{};
	for (unsigned down = y - kStarReach; down < y + kStarReach; down++) {
		for (unsigned across = x - kStarReach; across < x + kStarReach; across++) {
			const unsigned kind = pattern.kindAt(across, down);
			sums[kind] += plane.row(down)[across] - around[kind];
			counts[kind]++;
		}
	}
	for (size_t kind = 0; kind < pattern.kinds().size(); kind++)
		sums[kind] /= counts[kind];
	return sums;
}

/*
 * Leaves the glow's gradient as one of brightness alone, since it may be a horizon. Gives the
 * level at which the first kind clips: as white, it keeps a star that clipped white.
 */
double subtractGlow(LinearImage &plane, const Pattern &pattern, const Levels &white)
{
	const Glow glow = glowOf(plane, pattern);
	const auto [width, height] = plane.size;
	const size_t kinds = pattern.kinds().size();
	double across = 0;
	double down = 0;
	double clip = INFINITY;
	for (size_t kind = 0; kind < kinds; kind++) {
		across += glow.across[kind] / white[kind] / kinds;
		down += glow.down[kind] / white[kind] / kinds;
		clip = std::min(clip,
				(plane.whiteLevel - glow.at(width / 2.0, height / 2.0, kind)) /
					white[kind]);
	}

	float *sample = plane.samples.data();
	for (unsigned y = 0; y < height; y++) {
		for (unsigned x = 0; x < width; x++, sample++) {
			const unsigned kind = pattern.kindAt(x, y);
			*sample = (*sample - glow.at(x, y, kind)) / white[kind] +
				  across * (x - width / 2.0) + down * (y - height / 2.0);
		}
	}
	return clip;
}

/* The second brightest of each 2x2 tile, which a star raises and a hot pixel does not. */
LinearImage tilesOf(const LinearImage &plane)
{
	LinearImage tiles{ { plane.size.width / 2, plane.size.height / 2 } };
	for (unsigned y = 0; y + 1 < plane.size.height; y += 2) {
		for (unsigned x = 0; x + 1 < plane.size.width; x += 2) {
			const auto [low, high] = std::minmax(plane.row(y)[x], plane.row(y)[x + 1]);
			const auto [lower, higher] =
				std::minmax(plane.row(y + 1)[x], plane.row(y + 1)[x + 1]);
			tiles.samples.push_back(std::max({ std::min(high, higher), low, lower }));
		}
	}
	return tiles;
}

/* A mount, or a program that has matched the stars, has said where in the sky it is. */
bool namesPlaceInSky(const formats::Metadata &metadata)
{
	return std::ranges::any_of(metadata.fits.cards, [](const std::string &card) {
		return card.starts_with("RA      =") || card.starts_with("OBJCTRA =") ||
		       card.starts_with("CTYPE1  = 'RA--") || card.starts_with("CTYPE1  = 'GLON");
	});
}

} /* namespace */

bool maybeSky(const formats::Metadata &metadata)
{
	const FrameKind kind = kindOf("", metadata).kind;
	if ((kind != FrameKind::Light && kind != FrameKind::Unknown) ||
	    metadata.format == Format::Ser)
		return false;
	if (metadata.exposure)
		return *metadata.exposure >= kLongExposure;
	return !metadata.whiteLevel || metadata.format == Format::Fits;
}

bool hasDarkGround(const formats::Metadata &metadata, const LinearImage &plane)
{
	std::vector<float> levels = tilesOf(plane).samples;

	/*
	 * How much of the range three quarters of the frame take. Stars leave them a hundredth or
	 * less, noise alone takes about 0.4, and an even ramp 0.75.
	 */
	constexpr double kStarry = 0.03;
	const double floor = quantile(std::span(levels), 0.05);
	const double share =
		(quantile(std::span(levels), 0.75) - floor) / (std::ranges::max(levels) - floor);
	if (share < kStarry || metadata.format != Format::Fits)
		return share < kStarry;

	/*
	 * A nebula or an all-sky view takes as much as many photographs do. But those have texture,
	 * which grows with the step, and a sky has noise, which does not.
	 */
	constexpr double kMostGrowth = 1.2;
	return share < (metadata.exposure && !metadata.ours ? 0.5 : 0.3) &&
	       detailAt(plane, 6) <= kMostGrowth * detailAt(plane, 2);
}

bool groundIsSky(const formats::Metadata &metadata, const LinearImage &plane)
{
	/* Only astronomy programs call a picture a light frame. Ours says so of any. */
	const bool light = !metadata.ours && kindOf("", metadata).kind == FrameKind::Light;
	return light || namesPlaceInSky(metadata) || showsStars(tilesOf(plane));
}

std::optional<Levels> starlight(const LinearImage &plane, const Pattern &pattern)
{
	/* Stars differ in colour, so a few say little. */
	constexpr size_t kFewest = 8;
	/* A peak so far above the noise has enough light round it to show a colour. */
	constexpr double kPeakSigmas = 30;
	/* Nearer to clipping, one colour may have lost its top. */
	constexpr double kUnclipped = 0.8;

	const double noise = roughness(plane);
	const Glow glow = glowOf(plane, pattern);
	const size_t kinds = pattern.kinds().size();
	std::array<std::vector<float>, Pattern::kMaxKinds> ratios;
	for (unsigned y = 2 * kStarReach; y + 2 * kStarReach < plane.size.height; y++) {
		for (unsigned x = 2 * kStarReach; x + 2 * kStarReach < plane.size.width; x++) {
			const float peak = plane.row(y)[x];
			if (peak < glow.at(x, y, pattern.kindAt(x, y)) + kPeakSigmas * noise ||
			    peak > kUnclipped * plane.whiteLevel || !isPeak(plane, x, y))
				continue;
			/* A hot pixel has light of one kind only. */
			const Levels star = starAt(plane, pattern, x, y);
			if (*std::min_element(star.begin(), star.begin() + kinds) > noise)
				for (size_t kind = 0; kind < kinds; kind++)
					ratios[kind].push_back(star[kind] / star[0]);
		}
	}
	if (ratios[0].size() < kFewest)
		return std::nullopt;

	Levels white{};
	for (size_t kind = 0; kind < kinds; kind++)
		white[kind] = median(std::span(ratios[kind]));
	return white;
}

void stretchSky(LinearImage &plane, const Pattern &pattern, const Levels &white)
{
	const bool unlit = std::ranges::max(plane.samples) <= 0;
	const double clip = subtractGlow(plane, pattern, white);
	const double top = std::min<double>(std::ranges::max(plane.samples), clip);

	/* Shading counts as spread too, so black stays above all but the very darkest pixels. */
	std::vector<float> values = plane.samples;
	const double centre = median(std::span(values));
	const double darkest = quantile(std::span(values), 0.002);
	const double sigma = centre - quantile(std::span(values), 0.1587);
	double black = std::max(centre - kShadowSigmas * sigma, darkest);
	plane.whiteLevel = 1;
	if (!(top > centre)) {
		std::ranges::fill(plane.samples, unlit ? 0 : kSkyValue);
		return;
	}

	/* A sky with no noise hides nothing faint. It stays black, and the rest sets the curve. */
	const double rounding = 1e-6 * (top - centre);
	const bool blank = centre - darkest < rounding;
	if (blank)
		std::erase_if(values, [&](float value) { return value < centre + rounding; });

	/* At 0.25 the curve is about as steep as sRGB's, which any picture can take. */
	constexpr double kMildest = 0.25;
	constexpr double kStrongest = 1e-5;
	const auto shareOf = [&](double value) {
		return std::clamp((value - black) / (top - black), 0.0, 1.0);
	};
	double middle = std::max(middleFor(shareOf(centre), kSkyValue), kStrongest);
	for (const Ceiling &ceiling : kCeilings) {
		const double x = shareOf(quantile(std::span(values), ceiling.share));
		middle = std::max(middle, std::min(middleFor(x, ceiling.value), kMildest));
	}
	/* Under a milder curve the sky and what is faint would sink, so black is lowered. */
	const double least = blank ? 0 : midtones(1 - middle, kSkyValue / 2);
	black = std::min(black, (centre - least * top) / (1 - least));

	for (float &sample : plane.samples)
		sample = midtones(middle, shareOf(sample));
}

} /* namespace interline */
