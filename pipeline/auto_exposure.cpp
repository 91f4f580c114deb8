/* SPDX-License-Identifier: MIT */
/* The exposure loop. */

#include "pipeline/auto_exposure.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/robust.h"

namespace interline::pipeline {

namespace {

constexpr double kMiddleGrey = 0.18;
/* The brightest zones, bar a few lamps, are kept below this, at a cost of at most a stop. */
constexpr double kHighlight = 0.9;
constexpr size_t kLampZones = 6;
/*
 * They are also kept above a floor, as in Raspberry Pi's AGC. A zone is a mean, and in a scene with
 * detail the highlights are up to twice that. But where three zones in ten are nearly as bright as
 * the brightest, that is an even white, such as a sky or a bright field, and it goes to L* 91.
 */
constexpr double kLeastHighlight = 0.4;
constexpr double kEvenWhite = 0.78;
constexpr double kWhiteShare = 0.3;
constexpr double kUneven = 0.82;
constexpr double kEven = 0.9;
/*
 * Other scenes get up to a third of a stop more than their mean asks for, while this leaves room.
 */
constexpr double kRoomyHighlight = 0.65;
constexpr double kLift = 1.25;
/* Below this there is only noise to meter. */
constexpr double kDarkestMean = 1e-4;
/* Up to this share of clipped samples, a mean is still nearly true. */
constexpr float kHardlyClipped = 0.05;

/* A larger error is put right at once. A smaller one may be noise or flicker, and is damped. */
constexpr double kLargeError = 0.06;
constexpr double kDamping = 0.5;
/* A thirty-fifth of a stop, which no one sees. */
constexpr double kSettledError = 0.02;
/* Between daylight and a room, and a whole period of the flicker of 50 Hz mains. */
constexpr double kFirstTime = 0.01;

bool within(double a, double b, double tolerance)
{
	return std::abs(a - b) <= tolerance * b;
}

/* In proportion to the light, whatever the zone's `mean` has been raised to. */
float lightOf(const Statistics::Zone &zone)
{
	return std::ranges::max(zone.level);
}

/* A reading is what the mean would be if the scene were average: it is to become middle grey. */
class AverageMetering
{
public:
	explicit AverageMetering(const Statistics &statistics)
		: mean_(std::max(kDarkestMean, statistics.mean))
	{
		std::array<float, Statistics::kZones> levels;
		for (size_t i = 0; i < levels.size(); i++)
			levels[i] = statistics.zones[i].mean;
		bright_ = std::max<double>(mean_,
					   ranked<float>(levels, levels.size() - 1 - kLampZones));

		const double evenness = quantile<float>(levels, 1 - kWhiteShare) / bright_;
		const double lifted = std::clamp(kLift * bright_ * kMiddleGrey / average(),
						 kLeastHighlight, kRoomyHighlight);
		floor_ = std::lerp(lifted, kEvenWhite,
				   std::clamp((evenness - kUneven) / (kEven - kUneven), 0.0, 1.0));
	}

	/* With no floor under the highlights. */
	double average() const
	{
		return std::clamp(bright_ * kMiddleGrey / kHighlight, mean_, 2 * mean_);
	}

	/*
	 * The floor follows the user's bias, but not into clipping, where nothing can be metered.
	 */
	double reading(double bias) const
	{
		const double raised = std::min(floor_, kHighlight / bias);
		return std::min(average(), bright_ * kMiddleGrey / raised);
	}

private:
	double mean_;
	double bright_;
	double floor_;
};

} /* namespace */

AutoExposure::AutoExposure(Limits limits) : limits_(std::move(limits))
{
	if (!limits_.attainable)
		limits_.attainable = [](double time) { return time; };
}

Exposure AutoExposure::initial(const Options &options) const
{
	return divide(kFirstTime, options);
}

/*
 * What the meter would read if nothing clipped. After a step in the light, the zones that
 * are still unclipped tell its size, by comparison with the last good frame.
 */
double AutoExposure::unclippedReading(const Statistics &statistics, double bias)
{
	const AverageMetering metering(statistics);
	const double reading = metering.reading(bias);
	/* Some scenes clip when they are rightly exposed, and so does a great bias. */
	const bool nearlyRight =
		metering.average() < 2 * kMiddleGrey || reading < 1.1 * kMiddleGrey * bias;
	if (statistics.clipped < kHardlyClipped || nearlyRight || bias >= 2) {
		/*
		 * The frame before a step already has some of the new light's smear in its shadows.
		 */
		const float share = shape_ && !rough_ ? 0.125 : 1;
		if (!shape_)
			shape_.emplace();
		for (size_t i = 0; i < shape_->size(); i++)
			(*shape_)[i] +=
				share * (lightOf(statistics.zones[i]) / reading - (*shape_)[i]);
		return reading;
	}

	Levels readings;
	size_t count = 0;
	double least = reading;
	for (size_t i = 0; shape_ && i < readings.size(); i++) {
		/* A zone that was darker than this held too much noise to divide by. */
		constexpr float kFaintest = 0.02;
		if (!((*shape_)[i] > kFaintest))
			continue;
		const float implied = lightOf(statistics.zones[i]) / (*shape_)[i];
		least = std::max<double>(least, implied);
		if (statistics.zones[i].clipped < kHardlyClipped)
			readings[count++] = implied;
	}
	/*
	 * Otherwise guess: a frame that is all white is taken to be four stops over. But an even
	 * white clips as soon as the light rises a little, so one that was known goes down by two.
	 */
	const double guess = metering.average() * (1 + 2 * statistics.clipped * statistics.clipped);
	if (count == 0)
		return shape_ ? std::min(guess, 3 * least) : guess;
	/* The scene may have changed as well as the light. */
	return std::clamp<double>(median(std::span(readings).first(count)), reading, 4 * guess);
}

Exposure AutoExposure::update(const Statistics &statistics, const Options &options)
{
	if (!(statistics.exposure * statistics.analogueGain > 0))
		return initial(options);

	const double bias = std::exp2(options.bias);
	return follow(statistics, kMiddleGrey * bias / unclippedReading(statistics, bias), options);
}

Exposure AutoExposure::updateForPeak(const Statistics &statistics, const Peak &peak,
				     const Options &options)
{
	if (!(statistics.exposure * statistics.analogueGain > 0))
		return initial(options);

	/* A peak that has clipped is taken to be a stop and a half over, and four if all has. */
	const double over = peak.clipped ? std::lerp(3, 16, statistics.clipped) : 1;
	const double wanted = std::min(Peak::kWanted * std::exp2(options.bias), kHighlight);
	return follow(statistics, wanted / std::max(kDarkestMean, over * peak.level), options);
}

/* `factor` times the frame's exposure would have been right. */
Exposure AutoExposure::follow(const Statistics &statistics, double factor, const Options &options)
{
	const double recorded = statistics.exposure * statistics.analogueGain;
	const Exposure best = divide(recorded * factor, options);
	const double wanted = best.time * best.gain;

	settled_ = within(recorded * statistics.digitalGain, wanted, kSettledError);
	const bool damped = !rough_ && within(total_, wanted, kLargeError);
	total_ = damped ? total_ + kDamping * (wanted - total_) : wanted;
	rough_ = !within(recorded * statistics.digitalGain, wanted, kLargeError);
	return divide(total_, options);
}

/* Time before gain, since gain adds no light. */
Exposure AutoExposure::divide(double total, const Options &options) const
{
	const auto limited = [&](double time) {
		return std::max(limits_.minTime, std::min(time, limits_.maxTime));
	};
	/* Keeps a total that was itself made from an attainable time on that same time. */
	constexpr double kRounding = 1.001;

	double time = options.time.value_or(limited(total / options.gain.value_or(1)));
	if (!options.time && !options.gain && options.mainsHertz > 0) {
		const double period = 0.5 / options.mainsHertz;
		if (time * kRounding >= period)
			time = limited(period * std::floor(time * kRounding / period));
	}

	double attained = limits_.attainable(time);
	if (options.gain)
		return { attained, *options.gain };

	/* Gain can make up for too short a time, but not for too long a one. */
	while (!options.time && attained > total * kRounding && time > limits_.minTime &&
	       time > total / 4) {
		time = limited(time * 0.99);
		attained = limits_.attainable(time);
	}
	return { attained, std::max(1.0, std::min(total / attained, limits_.maxGain)) };
}

} /* namespace interline::pipeline */
