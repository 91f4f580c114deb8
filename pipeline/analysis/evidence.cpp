/* SPDX-License-Identifier: MIT */
/* What the colours of a scene's surfaces say about its light. */

#include "pipeline/analysis/evidence.h"

#include <algorithm>

#include "pipeline/statistics.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/analysis/evidence.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

/* The compiler makes vectors of these inner loops, as wide as each target has them. */
HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

HWY_FLATTEN void shareVotes(std::span<Surface> surfaces)
{
	using Values = std::array<float, Statistics::kZones>;
	Values reds{};
	Values blues{};
	Values lights{};
	for (size_t i = 0; i < surfaces.size(); i++) {
		reds[i] = surfaces[i].chroma.red;
		blues[i] = surfaces[i].chroma.blue;
		lights[i] = surfaces[i].lightness;
	}
	Values alike{};
	for (const Surface &surface : surfaces) {
		for (size_t i = 0; i < alike.size(); i++) {
			const float step = (lights[i] - surface.lightness) / 4;
			const float square = surface.chroma.squareTo({ reds[i], blues[i] });
			alike[i] += closeness(square + step * step, kSameSurface);
		}
	}

	float total = 0;
	for (size_t i = 0; i < surfaces.size(); i++) {
		Surface &surface = surfaces[i];
		surface.share = 1 / alike[i];
		surface.weight = std::exp(surface.lightness) * surface.share;
		total += surface.weight;
	}
	for (Surface &surface : surfaces)
		surface.weight /= total;
}

HWY_FLATTEN void gather(const Locus &locus, std::span<const Surface> surfaces, Evidence &evidence)
{
	constexpr Chroma kFoliage{ -0.4, -1.2 };
	constexpr Chroma kSky{ -0.5, 0.45 };
	float distinct = 0;
	float light = 0;
	for (const Surface &surface : surfaces) {
		distinct += surface.share;
		light += surface.weight / surface.share;
	}

	/* A copy, which the sums cannot alias. */
	const Locus lights = locus;
	const float area = 1.0F / surfaces.size();
	for (const Surface surface : surfaces) {
		const float height = std::clamp((8.0F - surface.row) / 5, 0.0F, 1.0F);
		const float high = height * surface.weight / surface.share / light;
		/* What is blue high up may well be the sky. */
		const float telling = (1 - 0.65F * height) * surface.share / distinct;
		for (size_t i = 0; i < kLights; i++) {
			const Chroma seen{ surface.chroma.red - lights.red[i],
					   surface.chroma.blue - lights.blue[i] };
			const float square = seen.squareTo({});
			const float blueness = 3.8F * (seen.blue - seen.red - 0.075F);
			evidence.nearlyGrey[i] += surface.weight * closeness(square, kNearlyGrey);
			evidence.roughlyGrey[i] += surface.weight * closeness(square, kRoughlyGrey);
			evidence.greySteps[i] += surface.share * closeness(square, kSameColour);
			evidence.bluer[i] +=
				telling * (positive(blueness) - positive(blueness - 1));
			evidence.greyArea[i] += area * closeness(square, kSameSurface);
			evidence.foliage[i] += area * closeness(seen.squareTo(kFoliage), 0.8);
			evidence.sky[i] += high * closeness(seen.squareTo(kSky), 0.55);
		}
	}
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace interline::pipeline {

HWY_EXPORT(shareVotes);
HWY_EXPORT(gather);

void weigh(std::span<Surface> surfaces)
{
	HWY_DYNAMIC_DISPATCH(shareVotes)(surfaces);
}

Evidence::Evidence(const Locus &locus, std::span<const Surface> surfaces)
{
	HWY_DYNAMIC_DISPATCH(gather)(locus, surfaces, *this);
}

float Evidence::odds(size_t light, float breadth) const
{
	/* A cluster with less than this share of the votes may be chance. */
	constexpr float kChance = 0.0045;
	const auto beyondChance = [](float ratio) {
		const float fifth = ratio * ratio * ratio * ratio * ratio;
		return 1 + fifth * fifth;
	};
	/* A scale of greys, or one that fills much of the picture, is hardly chance. */
	const float greys = std::pow(kChance + nearlyGrey[light], 0.3F) *
			    std::pow(kChance + roughlyGrey[light], 0.65F) *
			    beyondChance(greySteps[light] / 2.6F) *
			    beyondChance(std::min(greyArea[light], 0.4F) / 0.3F);
	/* Few things are bluer than grey, but over foliage the sky is. */
	const float outdoors = (1 + 9 * foliage[light]) * (1 + 37 * sky[light] * foliage[light]);
	/* Some scenes are blue all over, so that never rules a light out. */
	return greys * outdoors * (0.012F + std::exp(-6.8F * breadth * bluer[light]));
}

} /* namespace interline::pipeline */
#endif
