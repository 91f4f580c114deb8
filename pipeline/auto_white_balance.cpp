/* SPDX-License-Identifier: MIT */
/* The white-balance loop. */

#include "pipeline/auto_white_balance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "pipeline/analysis/evidence.h"
#include "pipeline/analysis/landscape.h"
#include "pipeline/colour/colour_model.h"

namespace interline::pipeline {

namespace {

/* Colours are compared as they look under this balance, which favours no likely light. */
constexpr WhiteBalance kMidway{ 4500 };
/* Unknown filters' are compared as they are: a matrix would mix channels of unknown gains. */
constexpr WhiteBalance kAsRead{};

/* A darker zone has the colour of the black level's error, and a clipped one has lost its own. */
constexpr float kDarkest = 0.002;
constexpr float kMostClipped = 0.02;

/* Greys with this share of the votes are trusted as much as the mean over the lights. */
constexpr float kConvincing = 0.125;
/* Wide enough to take in any light, seen through filters that are not known. */
constexpr float kGreyWorldReach = 1.5;
/* How far a lamp may lie from the black bodies. */
constexpr float kLargestTint = 0.14;

/* The share of the way to a new estimate that each frame goes. */
constexpr double kSpeed = 0.25;
/*
 * With more of a frame clipped, too few surfaces are left to go by, as after a step in the light.
 */
constexpr double kBlinded = 0.3;
constexpr double kBlindedSpeed = 0.02;

Chroma chromaOf(const Vector3 &rgb)
{
	/* The most saturated colours lie outside sRGB. */
	const auto ratio = [&](double value) { return std::log(std::max(value / rgb[1], 0.05)); };
	return { float(ratio(rgb[0])), float(ratio(rgb[2])) };
}

struct Cluster {
	Chroma centre;
	float weight = 0;
};

Cluster clusterAround(Chroma point, float reach, std::span<const Surface> surfaces)
{
	Cluster cluster;
	for (const Surface &surface : surfaces) {
		const float weight =
			surface.weight * closeness(point.squareTo(surface.chroma), reach);
		cluster.centre.red += weight * surface.chroma.red;
		cluster.centre.blue += weight * surface.chroma.blue;
		cluster.weight += weight;
	}
	if (cluster.weight == 0)
		return { point, 0 };
	return { { cluster.centre.red / cluster.weight, cluster.centre.blue / cluster.weight },
		 cluster.weight };
}

/* Mean shift: climbs to the nearest peak in the density of the surfaces. */
Chroma peakNear(Chroma point, float reach, std::span<const Surface> surfaces)
{
	for (int step = 0; step < 4; step++)
		point = clusterAround(point, reach, surfaces).centre;
	return point;
}

Chroma between(Chroma from, Chroma to, float share)
{
	return { std::lerp(from.red, to.red, share), std::lerp(from.blue, to.blue, share) };
}

/*
 * With unknown filters a light may look like anything, so this closes in from the grey world on
 * the commonest colour. In a landscape that would be the sky or the grass.
 */
Chroma greyAnywhere(std::span<const Surface> surfaces)
{
	Chroma grey = clusterAround({}, 100, surfaces).centre;
	for (const float reach : { kGreyWorldReach, kGreyWorldReach / 3 })
		grey = peakNear(grey, reach, surfaces);

	const Landscape landscape(surfaces);
	return between(grey, landscape.grey, landscape.likeness);
}

/* Daylight, which reaches into shade, and tungsten are about three times as likely as others. */
float likelihood(double kelvin)
{
	const double fromDaylight = (1e6 / kelvin - 1e6 / 6200) / (kelvin > 6200 ? 20 : 7);
	const double fromTungsten = (1e6 / kelvin - 1e6 / 3100) / 50;
	return 0.4 + std::exp(-fromDaylight * fromDaylight / 2) +
	       0.67 * std::exp(-fromTungsten * fromTungsten / 2);
}

/* What holds of whole scenes holds less of a band across one, such as a mode for focusing reads. */
float breadthOf(const FrameLayout &layout)
{
	const double shape = (layout.bottom - layout.top) * layout.rowAspect / layout.width();
	return std::clamp(2 * shape, 0.5, 1.0);
}

double kelvinOf(size_t light)
{
	constexpr double kHottest = 1 / 10000.0;
	constexpr double kCoolest = 1 / 2400.0;
	return 1 / (kHottest + (kCoolest - kHottest) * light / (kLights - 1));
}

} /* namespace */

/* Weighs each black body by how likely the scene would be under it. */
class AutoWhiteBalance::Estimator
{
public:
	explicit Estimator(const Source &source);

	std::optional<WhiteBalance> estimate(const Statistics &statistics) const;

private:
	size_t findSurfaces(const Statistics &statistics, std::span<Surface> surfaces) const;
	Chroma greyOnLocus(std::span<const Surface> surfaces) const;
	size_t nearestLight(Chroma chroma) const;
	WhiteBalance balanceFor(Chroma grey) const;

	ColourModel model_;
	ColourModel::Balance comparison_;
	float breadth_;
	Locus locus_;
	PerLight likelihoods_;
};

AutoWhiteBalance::Estimator::Estimator(const Source &source)
	: model_(source), comparison_(model_.balance(model_.measured() ? kMidway : kAsRead)),
	  breadth_(breadthOf(source.layout))
{
	for (size_t i = 0; i < kLights; i++) {
		const Chroma chroma =
			chromaOf(model_.srgb(comparison_, model_.neutral({ kelvinOf(i) })));
		locus_.red[i] = chroma.red;
		locus_.blue[i] = chroma.blue;
		likelihoods_[i] = likelihood(kelvinOf(i));
	}
}

size_t AutoWhiteBalance::Estimator::findSurfaces(const Statistics &statistics,
						 std::span<Surface> surfaces) const
{
	size_t count = 0;
	for (unsigned i = 0; i < Statistics::kZones; i++) {
		const Statistics::Zone &zone = statistics.zones[i];
		const auto &level = zone.level;
		const Vector3 rgb =
			model_.srgb(comparison_, { level[0], level[1], level[2], level[3] });
		if (zone.clipped <= kMostClipped && rgb[1] > kDarkest)
			surfaces[count++] = { chromaOf(rgb), float(std::log(rgb[1])), 0, 0,
					      i / Statistics::kZonesAcross };
	}
	weigh(surfaces.first(count));
	return count;
}

size_t AutoWhiteBalance::Estimator::nearestLight(Chroma chroma) const
{
	size_t nearest = 0;
	for (size_t i = 1; i < kLights; i++) {
		if (locus_[i].squareTo(chroma) < locus_[nearest].squareTo(chroma))
			nearest = i;
	}
	return nearest;
}

Chroma AutoWhiteBalance::Estimator::greyOnLocus(std::span<const Surface> surfaces) const
{
	/* The mean over all lights, since the likeliest alone would leap about. */
	Chroma mean;
	float total = 0;
	const Evidence evidence(locus_, surfaces);
	for (size_t i = 0; i < kLights; i++) {
		const float weight = likelihoods_[i] * evidence.odds(i, breadth_);
		mean.red += weight * locus_.red[i];
		mean.blue += weight * locus_.blue[i];
		total += weight;
	}
	mean = { mean.red / total, mean.blue / total };

	/* Greys that agree closely then settle it. */
	const Chroma near = peakNear(mean, kNearlyGrey, surfaces);
	const float agreed = clusterAround(near, kSameColour, surfaces).weight;
	const float trust = agreed * agreed / (agreed * agreed + kConvincing * kConvincing);
	const Chroma peak = between(mean, near, trust);

	const Chroma from = locus_[nearestLight(peak)];
	const float share = kLargestTint / std::max(kLargestTint, std::sqrt(from.squareTo(peak)));
	return between(from, peak, share);
}

WhiteBalance AutoWhiteBalance::Estimator::balanceFor(Chroma grey) const
{
	/* The tints act almost, but not quite, as gains in the space of the comparison. */
	WhiteBalance balance{ kelvinOf(nearestLight(grey)) };
	for (int step = 0; step < 6; step++) {
		const Chroma reached = chromaOf(model_.srgb(comparison_, model_.neutral(balance)));
		balance.red *= std::exp(0.8 * (reached.red - grey.red));
		balance.blue *= std::exp(0.8 * (reached.blue - grey.blue));
	}
	return balance;
}

std::optional<WhiteBalance>
AutoWhiteBalance::Estimator::estimate(const Statistics &statistics) const
{
	if (model_.pattern().monochrome())
		return WhiteBalance{};

	std::array<Surface, Statistics::kZones> storage;
	const auto surfaces = std::span(storage).first(findSurfaces(statistics, storage));
	if (surfaces.empty())
		return std::nullopt;

	return balanceFor(model_.measured() ? greyOnLocus(surfaces) : greyAnywhere(surfaces));
}

AutoWhiteBalance::AutoWhiteBalance(const Source &source)
{
	source.check();
	estimator_ = std::make_unique<Estimator>(source);
}

AutoWhiteBalance::~AutoWhiteBalance() = default;

std::optional<WhiteBalance> AutoWhiteBalance::estimate(const Statistics &statistics) const
{
	return estimator_->estimate(statistics);
}

const WhiteBalance &AutoWhiteBalance::update(const Statistics &statistics)
{
	const WhiteBalance wanted = estimate(statistics).value_or(current_);
	/* A badly exposed frame shows few of the scene's surfaces, so is not smoothed from. */
	const double speed = !started_ ? 1 : statistics.clipped > kBlinded ? kBlindedSpeed : kSpeed;
	started_ = started_ ||
		   (statistics.clipped < 0.1 && statistics.mean * statistics.digitalGain > 0.05);

	current_.kelvin = 1 / std::lerp(1 / current_.kelvin, 1 / wanted.kelvin, speed);
	current_.red = std::lerp(current_.red, wanted.red, speed);
	current_.blue = std::lerp(current_.blue, wanted.blue, speed);

	constexpr double kSettledMireds = 5;
	constexpr double kSettledTint = 0.02;
	settled_ = std::abs(1e6 / current_.kelvin - 1e6 / wanted.kelvin) < kSettledMireds &&
		   std::abs(current_.red - wanted.red) < kSettledTint &&
		   std::abs(current_.blue - wanted.blue) < kSettledTint;
	return current_;
}

void AutoWhiteBalance::restart()
{
	current_ = {};
	started_ = settled_ = false;
}

} /* namespace interline::pipeline */
