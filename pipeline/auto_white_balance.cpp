/* SPDX-License-Identifier: MIT */
/* The white-balance loop. */

#include "pipeline/auto_white_balance.h"

#include <cmath>

#include "pipeline/analysis/light_estimator.h"

namespace interline::pipeline {

namespace {

/* All of the loop's numbers are assumed. Each frame goes this share of the way to its estimate. */
constexpr double kSpeed = 0.25;
/*
 * With more of a frame clipped, too few surfaces are left to go by, as after a step in the light.
 */
constexpr double kBlinded = 0.3;
constexpr double kBlindedSpeed = 0.02;

} /* namespace */

AutoWhiteBalance::AutoWhiteBalance(const Source &source)
{
	source.check();
	estimator_ = std::make_unique<LightEstimator>(source);
}

AutoWhiteBalance::~AutoWhiteBalance() = default;

std::optional<WhiteBalance> AutoWhiteBalance::estimate(const Statistics &statistics) const
{
	return estimator_->estimate(statistics, Cues{});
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
