/* SPDX-License-Identifier: MIT */
/* From frames to a calibration's bias, dark, flat and defect map. */

#include "measure/masters.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "base/quantity.h"
#include "measure/blemishes.h"
#include "measure/dark_fit.h"
#include "pipeline/colour/pattern.h"
#include "still/calibration/correction.h"

namespace interline::measure {

namespace {

using formats::BlackSource;
using Points = std::vector<pipeline::Point>;

/* Shares of the converter's range. No camera's offset and dark current take a quarter of it. */
constexpr double kMostUnlit = 0.25;
/* Below this a flat is mostly read noise. */
constexpr double kLeastLit = 0.005;
/* Above this the anti-blooming drain bends the response. */
constexpr double kMostLit = 0.9;
/* Frames of a kind that go into the gain. More would cost time, and a pair gives 1 % or so. */
constexpr unsigned kGainFrames = 8;

/*
 * Makes the mean of each colour 1, and gives the colour that it had. A dead pixel must not then be
 * multiplied without bound.
 */
std::map<std::string, double> normalise(LinearImage &plane, const Mosaic &mosaic)
{
	constexpr float kLeastResponse = 0.1;

	const pipeline::Pattern pattern(mosaic);
	const unsigned width = plane.size.width;
	const auto kindOf = [&](size_t i) { return pattern.kindAt(i % width, i / width); };
	std::array<double, pipeline::Pattern::kMaxKinds> sums{};
	std::array<size_t, pipeline::Pattern::kMaxKinds> counts{};
	for (size_t i = 0; i < plane.samples.size(); i++) {
		sums[kindOf(i)] += plane.samples[i];
		counts[kindOf(i)]++;
	}
	for (size_t i = 0; i < plane.samples.size(); i++)
		plane.samples[i] = std::fmax(plane.samples[i] * counts[kindOf(i)] / sums[kindOf(i)],
					     kLeastResponse);

	for (size_t kind = 0; kind < pattern.kinds().size(); kind++)
		sums[kind] /= counts[kind];
	std::map<std::string, double> colour;
	for (size_t kind = 0; kind < pattern.kinds().size() && !pattern.monochrome(); kind++)
		colour[colourName(pattern.kinds()[kind])] = sums[kind] / std::ranges::max(sums);
	return colour;
}

void checkUnclipped(const Shot &shot, const LinearImage &plane)
{
	/* Hot pixels and a few bad columns clip in any flat. */
	constexpr double kMostClipped = 0.02;

	const double top = kMostLit * clipOf(shot, plane);
	const auto clipped = std::ranges::count_if(plane.samples, [&](float v) { return v > top; });
	if (clipped > kMostClipped * plane.samples.size())
		throw InputError("it is too near saturation for a flat");
}

void checkUnlit(const LinearImage &plane)
{
	if (spreadOf(plane.samples).median > kMostUnlit * plane.whiteLevel)
		throw InputError("it is too bright for a frame without light");
}

/* Of a dark without its bias. An offset drifts by a few DN, which may exceed a master's noise. */
void checkNotNegative(const LinearImage &plane)
{
	constexpr double kMostSigmas = 5;
	constexpr double kMostDrift = 20; /* DN */

	const double below = -spreadOf(plane.samples).median;
	if (below > std::max(kMostSigmas * roughness(plane), kMostDrift))
		throw InputError(fmt::format(
			"it is {:.0f} DN below the bias, so one of them has another offset",
			below));
}

/* A master flat that was divided by its mean, or its highest value. No raw one is so faint. */
bool isNormalised(const Shot &shot, const LinearImage &plane)
{
	constexpr double kMostValue = 2;
	constexpr double kNearTop = 0.7;

	const double level = spreadOf(plane.samples).median / shot.dnPerValue;
	return shot.rounded && level > kNearTop && level < kMostValue;
}

void subtract(const std::vector<float> &other, double factor, LinearImage &plane)
{
	for (size_t i = 0; i < other.size(); i++)
		plane.samples[i] -= factor * other[i];
}

/* A bias is kept for one conversion, and the correction adds it up as the host did. */
LinearImage ofOneConversion(LinearImage bias, std::optional<double> conversions)
{
	if (conversions == 2)
		for (float &sample : bias.samples)
			sample /= 2;
	return bias;
}

Points pointsOf(const Blemishes &found, unsigned height)
{
	Points points = found.pixels;
	for (const unsigned x : found.columns)
		for (unsigned y = 0; y < height; y++)
			points.push_back({ x, y });
	return points;
}

} /* namespace */

double clipOf(const Shot &shot, const LinearImage &plane)
{
	return std::min(plane.whiteLevel,
			shot.source.saturation.value_or(INFINITY) * shot.scale * shot.dnPerValue);
}

LinearImage corrected(const Shot &shot, const pipeline::Calibration &pattern)
{
	LinearImage plane = linearImageOf(shot);
	applyPattern(pattern, shot, plane);
	const double factor = shot.dnPerValue / shot.frame.analogueGain;
	plane.whiteLevel *= factor;
	for (float &sample : plane.samples)
		sample *= factor;
	return plane;
}

bool Masters::hasBias() const
{
	return !calibration_.pattern.bias.empty() && !calibration_.conditions.onlyExposure;
}

void Masters::note(const std::string &text)
{
	if (std::ranges::find(notes_, text) == notes_.end())
		notes_.push_back(text);
}

LinearImage Masters::take(const Shot &shot)
{
	LinearImage plane = corrected(shot, {});
	clip_ = plane.whiteLevel;
	return plane;
}

void Masters::adoptBlack(const Shot &shot)
{
	StoredCalibration::Conditions &conditions = calibration_.conditions;
	conditions.black = shot.metadata.blackSource;
	conditions.blackLevel.reset();
	if (conditions.black != BlackSource::Measured)
		conditions.blackLevel = shot.fixedBlack() * shot.dnPerValue;
}

/*
 * Other programs' masters may have the bias taken out, and not all say so. A frame that still
 * had it could not be below half of it, given an offset that stands well clear of the noise.
 */
bool Masters::lacksOffset(const Shot &shot, const LinearImage &plane) const
{
	constexpr double kClearOffset = 20; /* DN */

	if (shot.metadata.calibrated.starts_with('B'))
		return true;
	const double offset = hasBias() ? spreadOf(calibration_.pattern.bias).median : 0;
	return shot.stored && (!shot.stored->maxValue || shot.metadata.stacked) &&
	       offset > kClearOffset && spreadOf(plane.samples).median < offset / 2;
}

bool Masters::makeBias(const Frames &frames)
{
	Stack stack;
	const StoredCalibration::Conditions before = calibration_.conditions;
	frames([&](const Shot &shot) {
		const LinearImage plane = take(shot);
		checkUnlit(plane);
		if (stack.count() && shot.metadata.blackSource != calibration_.conditions.black)
			throw InputError("it has optical black where other frames have none, or "
					 "the reverse");
		if (stack.count() < kGainFrames && !shot.metadata.stacked && !shot.rounded)
			transfer_.addBias(plane, shot.source.layout.mosaic);
		adoptBlack(shot);
		calibration_.conditions.gain = shot.metadata.gain;
		stack.add(ofOneConversion(plane, shot.metadata.conversions));
	});
	if (!stack.count())
		return false;

	/* With a bias, darks that were kept whole can be scaled after all. */
	const LinearImage bias = stack.mean();
	LinearImage dark{ bias.size, 1, calibration_.pattern.bias };
	store(Bias, bias.samples);
	if (const std::optional<double> exposure =
		    std::exchange(calibration_.conditions.onlyExposure, {})) {
		const double moved = before.blackLevel.value_or(0) -
				     calibration_.conditions.blackLevel.value_or(0);
		if (spreadOf(dark.samples).median + moved > spreadOf(bias.samples).median / 2)
			subtract(bias.samples, 1, dark);
		for (float &sample : dark.samples)
			sample = (sample + moved) / *exposure;
		store(Dark, std::move(dark.samples));
	}
	return true;
}

bool Masters::makeDark(const Frames &frames, bool unscaled)
{
	StoredCalibration::Conditions &conditions = calibration_.conditions;
	DarkFit fit;
	std::vector<float> temperatures;
	unsigned withOffset = 0;
	unsigned without = 0;
	std::optional<double> conversions;
	frames([&](const Shot &shot) {
		LinearImage plane = take(shot);
		if (!(shot.frame.exposure > 0))
			throw InputError("it states no exposure time, which a dark frame must; "
					 "--exposure gives one");
		if (lacksOffset(shot, plane)) {
			note("A dark had the bias taken out already.");
			without++;
		} else if (hasBias()) {
			subtract(biasFor(calibration_, shot), 1, plane);
			checkNotNegative(plane);
		} else {
			adoptBlack(shot);
			withOffset++;
			conversions = std::max(conversions, shot.metadata.conversions);
		}
		checkUnlit(plane);
		fit.add(plane, shot.frame.exposure, std::max(shot.metadata.stacked, 1U));
		conditions.gain = shot.metadata.gain;
		if (shot.metadata.temperature)
			temperatures.push_back(*shot.metadata.temperature);
	});
	if (fit.empty())
		return false;

	fit.finish();
	const bool offsetUnknown = withOffset && conditions.black == BlackSource::Unknown;
	if (offsetUnknown && (without || !(fit.spansLengths() || (unscaled && fit.oneLength()))))
		throw InputError(
			"these darks hold the camera's offset too, which only bias frames can "
			"tell from dark current; add those, or give --black-level, or "
			"--no-bias for lights as long as the darks");

	if (std::exchange(conditions.onlyExposure, {}))
		store(Bias, {});
	store(Dark, {});
	conditions.darkExposure = fit.longest();
	if (!conditions.black)
		conditions.black = BlackSource::Unknown;
	if (withOffset && !without && fit.spansLengths()) {
		note("There is no bias, so it comes from the line through darks of several "
		     "lengths.");
		store(Bias, ofOneConversion({ .samples = fit.intercept() }, conversions).samples);
		store(Dark, fit.slope());
	} else if (offsetUnknown) {
		note(fmt::format("There is no bias, so this is only for frames of {}.",
				 formatQuantity(fit.longest(), Unit::Second)));
		conditions.onlyExposure = fit.longest();
		store(Bias, fit.mean());
	} else {
		store(Dark, fit.rate());
	}
	conditions.darkTemperature =
		temperatures.empty() ? std::nullopt : std::optional(spreadOf(temperatures).median);
	return true;
}

/* Empty if there are none that hold the camera's offset. */
std::vector<float> Masters::meanDarkFlat(const Frames &frames)
{
	Stack stack;
	frames([&](const Shot &shot) {
		const LinearImage plane = take(shot);
		checkUnlit(plane);
		if (!lacksOffset(shot, plane))
			stack.add(plane);
	});
	return stack.mean().samples;
}

/* A dark flat is the exact answer. Without one, the bias and the scaled dark stand in for it. */
void Masters::removeOffset(const Shot &shot, const std::vector<float> &darkFlat, LinearImage &plane)
{
	const formats::Metadata &metadata = shot.metadata;
	const StoredCalibration::Conditions &conditions = calibration_.conditions;
	/* Siril and PixInsight calibrate flats before they stack them into values up to 1. */
	const bool finished =
		(metadata.stacked && shot.dnPerValue != 1) || metadata.calibrated.starts_with("BD");
	if (finished || lacksOffset(shot, plane)) {
		note("A flat had the bias taken out already.");
		if (!finished)
			subtract(calibration_.pattern.dark, shot.frame.exposure, plane);
		return;
	}

	if (!hasBias() && !conditions.onlyExposure)
		adoptBlack(shot);
	if (!darkFlat.empty())
		return subtract(darkFlat, 1, plane);
	const bool known = conditions.onlyExposure
				   ? sameExposure(*conditions.onlyExposure, shot.frame.exposure)
				   : hasBias() || metadata.blackSource != BlackSource::Unknown;
	if (!known)
		throw InputError(
			"a flat needs bias frames, dark flats of its length or --black-level, "
			"or the camera's offset would pass for light");
	subtract(biasFor(calibration_, shot), 1, plane);
	subtract(calibration_.pattern.dark, shot.frame.exposure, plane);
}

bool Masters::makeFlat(const Frames &frames, StoredCalibration &home,
		       const std::function<Frames(double)> &darkFlats)
{
	Stack stack;
	Mosaic mosaic;
	std::string filter;
	std::optional<double> exposure;
	std::vector<float> darkFlat;
	frames([&](const Shot &shot) {
		if (darkFlats && !(exposure && sameExposure(*exposure, shot.frame.exposure))) {
			exposure = shot.frame.exposure;
			darkFlat = meanDarkFlat(darkFlats(*exposure));
		}

		LinearImage plane = take(shot);
		mosaic = shot.source.layout.mosaic;
		if (!shot.metadata.filter.empty())
			filter = shot.metadata.filter;
		if (!isNormalised(shot, plane)) {
			checkUnclipped(shot, plane);
			if (stack.count() < kGainFrames && !shot.metadata.stacked && !shot.rounded)
				transfer_.addFlat(plane, mosaic, shot.frame.exposure);
			removeOffset(shot, darkFlat, plane);
			if (spreadOf(plane.samples).median < kLeastLit * plane.whiteLevel)
				throw InputError("it is too dark for a flat");
		}
		stack.add(plane, 1 / mean(plane.samples));
	});
	if (!stack.count())
		return false;

	LinearImage flat = stack.mean();
	home.conditions.flatColour = normalise(flat, mosaic);
	Masters keeper(home);
	keeper.clip_ = clip_;
	keeper.store(Flat, std::move(flat.samples));
	StoredCalibration::Conditions &conditions = home.conditions;
	conditions.filter = filter;
	if (!conditions.black)
		conditions.black = calibration_.conditions.black.value_or(BlackSource::Unknown);
	if (const std::optional<double> gain = transfer_.gain())
		conditions.electronsPerDn = gain;
	return true;
}

bool Masters::makeDefects(const Frames &frames)
{
	Stack stack;
	frames([&](const Shot &shot) {
		const LinearImage plane = take(shot);
		checkUnlit(plane);
		stack.add(plane);
	});
	if (stack.count())
		calibration_.pattern.defects = sortedDefects(
			pointsOf(findHot(stack.mean()), calibration_.subject.size.height));
	return stack.count();
}

std::vector<pipeline::Point> Masters::defectsIn(Part part) const
{
	const pipeline::Calibration &pattern = calibration_.pattern;
	const LinearImage plane{
		calibration_.subject.size, 1,
		part == Bias   ? pattern.bias
		: part == Dark ? pattern.dark
			       : pattern.flat,
		clip_ / (part == Dark ? calibration_.conditions.darkExposure.value_or(1) : 1)
	};
	if (plane.samples.empty())
		return {};
	return pointsOf(part == Flat ? findUneven(plane) : findHot(plane), plane.size.height);
}

/* What only the old plane showed leaves the map with it, such as dust that has been cleaned off. */
void Masters::store(Part part, std::vector<float> plane)
{
	pipeline::Calibration &pattern = calibration_.pattern;
	const Points outdated = sortedDefects(defectsIn(part));
	const size_t dropped = std::erase_if(pattern.defects, [&](pipeline::Point point) {
		return std::ranges::binary_search(outdated, point, inRowOrder);
	});
	(part == Bias	? pattern.bias
	 : part == Dark ? pattern.dark
			: pattern.flat) = std::move(plane);

	for (const Part other : { Bias, Dark, Flat })
		if (other == part || dropped)
			std::ranges::copy(defectsIn(other), std::back_inserter(pattern.defects));
	pattern.defects = sortedDefects(std::move(pattern.defects));
}

void Masters::renewDefects()
{
	Points defects;
	for (const Part part : { Bias, Dark, Flat })
		std::ranges::copy(defectsIn(part), std::back_inserter(defects));
	calibration_.pattern.defects = sortedDefects(std::move(defects));
}

} /* namespace interline::measure */
