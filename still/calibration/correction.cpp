/* SPDX-License-Identifier: MIT */
/* Takes bias, dark, flat and defects out of a frame. */

#include "still/calibration/correction.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "base/error.h"
#include "base/quantity.h"
#include "formats/keywords.h"
#include "pipeline/colour/pattern.h"
#include "still/calibration/fit.h"
#include "still/calibration/library.h"

namespace interline {

namespace {

using formats::BlackSource;
using pipeline::Stage;

/* The darks' read noise is scaled up with them, and by this factor it is likely to show. */
constexpr double kMostScaling = 10;

std::string seconds(double time)
{
	return formatQuantity(time, Unit::Second);
}

void checkDark(const StoredCalibration &calibration, const formats::Metadata &metadata,
	       std::vector<std::string> &warnings)
{
	const StoredCalibration::Conditions &conditions = calibration.conditions;
	if (calibration.pattern.dark.empty() && !conditions.onlyExposure)
		return;
	if (!metadata.exposure)
		throw InputError("it states no exposure time, which the calibration's dark needs; "
				 "give --exposure");
	if (conditions.onlyExposure && !sameExposure(*conditions.onlyExposure, *metadata.exposure))
		calibration.refuse(fmt::format(
			"has darks of {} and no bias; add bias frames to scale "
			"them to {}",
			seconds(*conditions.onlyExposure), seconds(*metadata.exposure)));

	if (conditions.darkExposure && *metadata.exposure > kMostScaling * *conditions.darkExposure)
		warnings.push_back(fmt::format(
			"darks of {} are scaled to {}, and their noise with them",
			seconds(*conditions.darkExposure), seconds(*metadata.exposure)));
	if (!conditions.darkTemperature && metadata.setPoint)
		warnings.emplace_back("it was cooled, and the darks state no temperature");
	if (conditions.darkTemperature && metadata.temperature &&
	    std::abs(*conditions.darkTemperature - *metadata.temperature) > kMostDegrees)
		warnings.push_back(
			fmt::format("it was taken at {:.1f} C and the darks at {:.1f} C, "
				    "and dark current is not scaled for that",
				    *metadata.temperature, *conditions.darkTemperature));
}

/* Where the host has added two lines, a pixel holds the readout's pattern of both. */
void addNextRows(std::vector<float> &bias, size_t width)
{
	for (size_t i = 0; i < bias.size(); i++)
		bias[i] += bias[i + width < bias.size() ? i + width : i];
}

/*
 * The camera's whole offset is the black level plus the bias plane. If both the frame and the
 * calibration have a fixed level, the plane makes up for any difference between the two.
 */
void referToBlack(const StoredCalibration &calibration, const Shot &shot, std::vector<float> &bias)
{
	const StoredCalibration::Conditions &conditions = calibration.conditions;
	const BlackSource frames = shot.metadata.blackSource;
	if (shot.metadata.conversions == 2)
		addNextRows(bias, calibration.subject.size.width);
	if (conditions.black == BlackSource::Measured && frames == BlackSource::Unknown)
		calibration.refuse("is from frames with optical black, which this one lacks; give "
				   "--black-columns or --black-level");
	if (conditions.black == BlackSource::Unknown && frames == BlackSource::Measured &&
	    !bias.empty())
		calibration.refuse(
			"holds the camera's whole offset, which this frame's optical black "
			"would take out twice");
	if (!conditions.blackLevel || frames == BlackSource::Measured ||
	    (bias.empty() && frames == BlackSource::Given))
		return;

	const double more = *conditions.blackLevel - shot.fixedBlack() * shot.dnPerValue;
	if (more != 0)
		bias.resize(size_t{ calibration.subject.size.width } *
			    calibration.subject.size.height);
	for (float &value : bias)
		value += more / shot.frame.analogueGain;
}

/* Gives each mapped pixel the median of the nearest good ones of its colour. It seeks no others. */
void repairDefects(const std::vector<pipeline::Point> &defects, const Mosaic &mosaic,
		   LinearImage &plane)
{
	/* Steps to look for a way out of a cluster, or of a run of bad columns. */
	constexpr int kFurthest = 4;

	const auto [width, height] = plane.size;
	std::vector<bool> bad(plane.samples.size());
	for (const pipeline::Point &point : defects)
		bad[size_t{ point.y } * width + point.x] = true;

	const pipeline::Pattern pattern(mosaic);
	const int across = pattern.monochrome() ? 1 : 2;
	const int down = pattern.monochrome() ? 1 : pattern.period();
	for (const pipeline::Point &point : defects) {
		std::vector<float> good;
		for (int reach = 1; reach <= kFurthest && good.empty(); reach++) {
			for (int i = 0; i < 9; i++) {
				const size_t x = point.x + (i % 3 - 1) * reach * across;
				const size_t y = point.y + (i / 3 - 1) * reach * down;
				if (x < width && y < height && !bad[y * width + x])
					good.push_back(plane.samples[y * width + x]);
			}
		}
		if (!good.empty())
			plane.samples[size_t{ point.y } * width + point.x] =
				median(std::span(good));
	}
}

} /* namespace */

bool sameExposure(double a, double b)
{
	return std::abs(a - b) <= 0.01 * std::max(a, b);
}

std::vector<float> biasFor(const StoredCalibration &calibration, const Shot &shot)
{
	std::vector<float> bias = calibration.pattern.bias;
	referToBlack(calibration, shot, bias);
	return bias;
}

void applyPattern(const pipeline::Calibration &pattern, const Shot &shot, LinearImage &plane)
{
	/* As in the pipeline: a weaker pixel is a defect, and more gain would only show noise. */
	constexpr float kWeakest = 0.1;

	const double gain = shot.frame.analogueGain / shot.dnPerValue;
	for (size_t i = 0; i < pattern.bias.size(); i++)
		plane.samples[i] -= gain * pattern.bias[i];
	for (size_t i = 0; i < pattern.dark.size(); i++)
		plane.samples[i] -= gain * shot.frame.exposure * pattern.dark[i];
	for (size_t i = 0; i < pattern.flat.size(); i++)
		plane.samples[i] /= std::max(pattern.flat[i], kWeakest);
	if (!pattern.bias.empty())
		plane.whiteLevel -= gain * spreadOf(pattern.bias).median;
}

Correction::Correction(StoredCalibration calibration, const Shot &shot, pipeline::Stages stages)
	: calibration_(std::move(calibration)), stages_(stages)
{
	pipeline::Calibration &pattern = calibration_.pattern;
	if (stages.has(Stage::Calibration))
		keepWhatIsNeeded(shot);
	else
		pattern = { .defects = std::move(pattern.defects) };
	noteSteps();
}

void Correction::keepWhatIsNeeded(const Shot &shot)
{
	const formats::Metadata &metadata = shot.metadata;
	const StoredCalibration::Conditions &conditions = calibration_.conditions;
	pipeline::Calibration &pattern = calibration_.pattern;
	const auto needs = [&](char letter) {
		return metadata.calibrated.find(letter) == std::string::npos;
	};
	if (!metadata.calibrated.empty())
		warnings.push_back(
			fmt::format("its header says that it is calibrated already ({}), "
				    "which is not done again",
				    metadata.calibrated));

	if (needs('B')) {
		if (pattern.bias.empty() && !(pattern.dark.empty() && pattern.flat.empty()) &&
		    conditions.black == BlackSource::Unknown &&
		    metadata.blackSource == BlackSource::Unknown)
			calibration_.refuse(
				"has no bias; add bias frames to it, or give --black-level");
		referToBlack(calibration_, shot, pattern.bias);
	} else if (needs('D') && conditions.onlyExposure) {
		calibration_.refuse("has no dark apart from the bias, which is out of this frame");
	} else {
		pattern.bias.clear();
	}

	/* Before the exposure, it is not known how much of a gain will be analogue. */
	if (shot.frame.fields[0].samples && conditions.gain && metadata.gain && needs('D') &&
	    std::abs(*conditions.gain - *metadata.gain) > kMostDecibels)
		warnings.push_back(fmt::format(
			"bias and dark are scaled from a gain of {:.1f} dB to {:.1f} dB",
			*conditions.gain, *metadata.gain));
	if (needs('D'))
		checkDark(calibration_, metadata, warnings);
	else
		pattern.dark.clear();

	if (needs('F') && !pattern.flat.empty())
		checkSetting(calibration_, "filter", conditions.filter, metadata.filter);
	else
		pattern.flat.clear();
}

void Correction::tellSources(const StoredCalibration &darks, const StoredCalibration *flat)
{
	std::vector<std::string> parts;
	if (letters.find_first_of("BD") != std::string::npos && !darksText(darks).empty())
		parts.push_back(fmt::format("{} from {}", darksText(darks), darks.file));
	if (flat && letters.ends_with('F'))
		parts.push_back(fmt::format("{} from {}", flatText(*flat), flat->file));
	if (parts.empty())
		return;

	sources = fmt::format("taking the {}", fmt::join(parts, ", and the "));
	history.insert(history.begin() + 1, formats::printable("Interline: " + sources));
}

bool Correction::changesPixels() const
{
	return stages_.has(Stage::Calibration) || stages_.has(Stage::Defects);
}

void Correction::inform(Shot &shot) const
{
	if (!calibration_.colour.empty())
		shot.source.colour = calibration_.colour;

	const std::optional<double> &measured = calibration_.conditions.electronsPerDn;
	if (measured && !shot.metadata.electronsPerDn && shot.dnPerValue == 1)
		shot.metadata.electronsPerDn = *measured / shot.frame.analogueGain;
}

pipeline::ColourModel::Levels Correction::flatColour(const pipeline::Pattern &pattern) const
{
	const std::map<std::string, double> &known = calibration_.conditions.flatColour;
	pipeline::ColourModel::Levels levels{};
	for (size_t kind = 0; kind < pattern.kinds().size() && !pattern.monochrome(); kind++) {
		const auto found = known.find(colourName(pattern.kinds()[kind]));
		if (found == known.end())
			throw InputError("the flat does not tell its colour; make it again with "
					 "'interline calibrate flat'");
		levels[kind] = found->second;
	}
	return levels;
}

bool Correction::suits(double exposure) const
{
	const std::optional<double> &only = calibration_.conditions.onlyExposure;
	return !only || sameExposure(*only, exposure);
}

void Correction::apply(const Shot &shot, LinearImage &plane) const
{
	/* A flat would take a clipped pixel below white, each colour by another amount. */
	constexpr double kClipped = 0.99;
	std::vector<size_t> clipped;
	for (size_t i = 0; stages_.has(Stage::Colour) && i < plane.samples.size(); i++)
		if (plane.samples[i] >= kClipped * plane.whiteLevel)
			clipped.push_back(i);

	applyPattern(calibration_.pattern, shot, plane);
	for (const size_t i : clipped)
		plane.samples[i] = std::max<float>(plane.samples[i], plane.whiteLevel);
	if (stages_.has(Stage::Defects))
		repairDefects(calibration_.pattern.defects, shot.source.layout.mosaic, plane);
}

/* The pipeline keeps a plane to one part in 500, so a file's large offset goes into its black. */
void Correction::handOver(Shot &shot)
{
	pipeline::Source &source = shot.source;
	pipeline::Calibration &pattern = source.calibration =
		std::exchange(calibration_.pattern, {});
	for (std::vector<float> *plane : { &pattern.bias, &pattern.dark })
		for (float &value : *plane)
			value /= shot.scale * shot.dnPerValue;
	if (pattern.bias.empty() || source.layout.black.count || !shot.stored)
		return;

	const double gain = shot.frame.analogueGain;
	const double level = std::clamp(spreadOf(pattern.bias).median * gain, -source.blackLevel,
					(source.whiteLevel - source.blackLevel) / 2);
	for (float &value : pattern.bias)
		value -= level / gain;
	source.blackLevel += level;
	if (source.saturation > level / gain)
		*source.saturation -= level / gain;
}

void Correction::noteSteps()
{
	const auto add = [&](bool done, const char *letter, const std::string &text) {
		if (done) {
			letters += letter;
			history.push_back(formats::printable("Interline: " + text));
		}
	};
	const pipeline::Calibration &pattern = calibration_.pattern;
	const bool bias = !pattern.bias.empty();
	add(changesPixels(), "", "calibration " + calibration_.file);
	add(bias, "B", "bias subtracted");
	add(!pattern.dark.empty() || (bias && calibration_.conditions.onlyExposure), "D",
	    "dark subtracted");
	add(!pattern.flat.empty(), "F", "divided by the flat");
	add(stages_.has(Stage::Defects), "",
	    fmt::format("{} pixels of the defect map replaced", pattern.defects.size()));
}

} /* namespace interline */
