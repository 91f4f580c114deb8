/* SPDX-License-Identifier: MIT */
/* Chooses the focus figure that suits the scene, and keeps to it while the user focuses. */

#include "web/live/focus.h"

#include <algorithm>
#include <array>

#include "web/live/sharpness.h"
#include "web/live/stars.h"

namespace interline::web {

namespace {

/*
 * Nothing in the sky is darker than the sky, whereas a scene has about as much shade as light. In
 * cells this wide, that holds whatever the focus. Between the two shares, the subject is taken to
 * be the same as before.
 */
constexpr int kReliefSide = 32;
constexpr double kMostShadeInSky = 0.15;
constexpr double kLeastShadeInScene = 0.35;
/* After so many frames, a bright thing that is no star is the Moon or a planet. */
constexpr unsigned kStarlessFrames = 30;

/* What cells have more and less than their surroundings, beyond noise. */
struct Relief {
	double light = 0;
	double shade = 0;
};

Relief reliefOf(const Cells &cells, double black)
{
	constexpr float kDeviations = 5;
	/* Dust and shading take up to this share of an even light. */
	constexpr float kUneven = 0.03;

	Relief relief;
	for (int y = 2; y < cells.height - 2; y++) {
		for (int x = 2; x < cells.width - 2; x++) {
			/* The mean of two opposite cells, which a slope does not move. */
			const auto across = [&](int dx, int dy) {
				return (cells.at(x - dx, y - dy) + cells.at(x + dx, y + dy)) / 2;
			};
			std::array around{ across(2, 0), across(0, 2), across(2, 2),
					   across(2, -2) };
			std::ranges::sort(around);
			const float level = cells.at(x, y);
			const double margin =
				kDeviations * cells.noise + kUneven * (around[1] - black);
			relief.light += std::max(0.0, level - around[2] - margin);
			relief.shade += std::max(0.0, around[1] - level - margin);
		}
	}
	return relief;
}

} /* namespace */

std::optional<Focus> FocusMeter::measure(const Plate &plate)
{
	buildPyramid(plate, pyramid_);
	const Cells *coarse = nullptr;
	for (const Cells &cells : pyramid_)
		if (cells.side <= kReliefSide)
			coarse = &cells;

	const auto [light, shade] = coarse ? reliefOf(*coarse, plate.black) : Relief{};
	if (shade > kLeastShadeInScene * light) {
		subject_ = Subject::Scene;
	} else if (subject_ != Subject::Scene || shade < kMostShadeInSky * light) {
		if (const std::optional<Focus> stars = measureStars(plate, pyramid_)) {
			subject_ = Subject::Sky;
			starless_ = 0;
			return stars;
		}
		starless_ = light > 0 ? starless_ + 1 : 0;
		if (subject_ == Subject::Sky && starless_ < kStarlessFrames)
			return std::nullopt;
	}

	const std::optional<double> sharpness = sharpnessOf(plate);
	return sharpness ? std::optional(Focus{ *sharpness, 0 }) : std::nullopt;
}

} /* namespace interline::web */
