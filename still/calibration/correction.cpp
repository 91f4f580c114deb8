/* SPDX-License-Identifier: MIT */
/* A stored calibration, fitted to one frame and applied to it exactly. */

#include "still/calibration/correction.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/error.h"
#include "base/quantity.h"
#include "base/text.h"
#include "formats/keywords.h"
#include "pipeline/colour/pattern.h"

namespace interline {

namespace {

using formats::BlackSource;
using formats::FirstRow;

/* The darks' read noise is scaled up with them, and by this factor it is likely to show. */
constexpr double kMostScaling = 10;

[[noreturn]] void refuse(const StoredCalibration &calibration, const std::string &cause)
{
	throw InputError(fmt::format("the calibration {} {}", calibration.file, cause));
}

void checkOne(const StoredCalibration &calibration, const char *what, const std::string &ours,
	      const std::string &frames)
{
	if (!ours.empty() && !frames.empty() &&
	    lowerCase(formats::printable(ours)) != lowerCase(formats::printable(frames)))
		refuse(calibration, fmt::format("is for the {} {}, not for {}", what, quote(ours),
						quote(frames)));
}

std::string seconds(double time)
{
	return formatQuantity(time, Unit::Second);
}

/* Subject::mosaic, seen from the other end. */
std::string turnedOver(const std::string &mosaic, unsigned height)
{
	std::vector<std::string> rows(1);
	for (const char letter : mosaic) {
		if (letter == '/')
			rows.emplace_back();
		else
			rows.back() += letter;
	}
	std::rotate(rows.begin(), rows.begin() + height % rows.size(), rows.end());
	return fmt::format("{}", fmt::join(rows.rbegin(), rows.rend(), "/"));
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
		refuse(calibration,
		       fmt::format("has darks of {} and no bias; add bias frames to scale "
				   "them to {}",
				   seconds(*conditions.onlyExposure), seconds(*metadata.exposure)));

	if (conditions.darkExposure && *metadata.exposure > kMostScaling * *conditions.darkExposure)
		warnings.push_back(fmt::format(
			"darks of {} are scaled to {}, and their noise with them",
			seconds(*conditions.darkExposure), seconds(*metadata.exposure)));
	if (const auto doubt = calibration.doubtTemperature(metadata.temperature))
		warnings.push_back(*doubt);
}

} /* namespace */

bool comparableGains(const std::string &a, const std::string &b)
{
	return a.substr(0, a.find(' ')) == b.substr(0, b.find(' '));
}

bool sameExposure(double a, double b)
{
	return std::abs(a - b) <= 0.01 * std::max(a, b);
}

void checkSetup(const StoredCalibration &calibration, const formats::Metadata &metadata)
{
	const formats::Setup &setup = calibration.conditions.setup;
	if (comparableGains(setup.gain, metadata.setup.gain))
		checkOne(calibration, "gain", setup.gain, metadata.setup.gain);
	checkOne(calibration, "offset", setup.offset, metadata.setup.offset);
	checkOne(calibration, "binning", setup.binning, metadata.setup.binning);
}

void matchRowOrder(StoredCalibration &calibration, const formats::Metadata &metadata)
{
	std::optional<FirstRow> &ours = calibration.conditions.firstRow;
	const FirstRow frames = metadata.fits.firstRow;
	if (metadata.format != formats::Metadata::Format::Fits ||
	    !((ours == FirstRow::Top && frames == FirstRow::Unstated) ||
	      (ours == FirstRow::Unstated && frames == FirstRow::Top)))
		return;

	const auto [width, height] = calibration.subject.size;
	pipeline::Calibration &pattern = calibration.pattern;
	for (std::vector<float> *plane : { &pattern.bias, &pattern.dark, &pattern.flat })
		for (size_t y = 0; y < height / 2 && !plane->empty(); y++)
			std::swap_ranges(plane->begin() + y * width,
					 plane->begin() + (y + 1) * width,
					 plane->end() - (y + 1) * width);
	for (pipeline::Point &defect : pattern.defects)
		defect.y = height - 1 - defect.y;
	calibration.subject.mosaic = turnedOver(calibration.subject.mosaic, height);
	ours = frames;
}

/*
 * The camera's whole offset is the black level plus the bias plane. If both the frame and the
 * calibration have a fixed level, the plane makes up for any difference between the two.
 */
std::vector<float> biasFor(const StoredCalibration &calibration, const Shot &shot)
{
	const StoredCalibration::Conditions &conditions = calibration.conditions;
	const BlackSource frames = shot.metadata.blackSource;
	std::vector<float> bias = calibration.pattern.bias;
	if (conditions.black == BlackSource::Measured && frames == BlackSource::Unknown)
		refuse(calibration, "is from frames with optical black, which this one lacks; give "
				    "--black-columns or --black-level");
	if (conditions.black == BlackSource::Unknown && frames == BlackSource::Measured &&
	    !bias.empty())
		refuse(calibration,
		       "holds the camera's whole offset, which this frame's optical black "
		       "would take out twice");
	if (!conditions.blackLevel || frames == BlackSource::Measured ||
	    (bias.empty() && frames == BlackSource::Given))
		return bias;

	const double more = *conditions.blackLevel - shot.fixedBlack() * shot.dnPerValue;
	if (more != 0)
		bias.resize(size_t{ calibration.subject.size.width } *
			    calibration.subject.size.height);
	for (float &value : bias)
		value += more / shot.frame.analogueGain;
	return bias;
}

pipeline::Calibration patternFor(const StoredCalibration &calibration, const Shot &shot,
				 std::vector<std::string> &warnings)
{
	const formats::Metadata &metadata = shot.metadata;
	const StoredCalibration::Conditions &conditions = calibration.conditions;
	const pipeline::Calibration &stored = calibration.pattern;
	const auto needs = [&](char letter) {
		return metadata.calibrated.find(letter) == std::string::npos;
	};
	checkSetup(calibration, metadata);
	if (!metadata.calibrated.empty())
		warnings.push_back(
			fmt::format("its header says that it is calibrated already ({}), "
				    "which is not done again",
				    metadata.calibrated));

	pipeline::Calibration pattern{ .defects = stored.defects };
	if (needs('B')) {
		if (stored.bias.empty() && !(stored.dark.empty() && stored.flat.empty()) &&
		    conditions.black == BlackSource::Unknown &&
		    metadata.blackSource == BlackSource::Unknown)
			refuse(calibration,
			       "has no bias; add bias frames to it, or give --black-level");
		pattern.bias = biasFor(calibration, shot);
	} else if (needs('D') && conditions.onlyExposure) {
		refuse(calibration, "has no dark apart from the bias, which is out of this frame");
	}
	if (needs('D')) {
		checkDark(calibration, metadata, warnings);
		pattern.dark = stored.dark;
	}
	if (needs('F') && !stored.flat.empty()) {
		checkOne(calibration, "filter", conditions.filter, metadata.filter);
		pattern.flat = stored.flat;
	}
	return pattern;
}

void applyPattern(const pipeline::Calibration &pattern, const Shot &shot, LinearFrame &plane)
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
		plane.clip -= gain * spreadOf(pattern.bias).median;
}

void repairDefects(const std::vector<pipeline::Point> &defects, const Mosaic &mosaic,
		   LinearFrame &plane)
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

/* The pipeline keeps a plane to one part in 500, so a large offset goes into its black level. */
void handOver(pipeline::Calibration pattern, const Shot &shot, pipeline::Source &source)
{
	for (std::vector<float> *plane : { &pattern.bias, &pattern.dark })
		for (float &value : *plane)
			value /= shot.scale * shot.dnPerValue;

	if (!pattern.bias.empty() && !source.layout.black.count) {
		const double gain = shot.frame.analogueGain;
		const double level =
			std::clamp(spreadOf(pattern.bias).median * gain, -source.blackLevel,
				   (source.whiteLevel - source.blackLevel) / 2);
		for (float &value : pattern.bias)
			value -= level / gain;
		source.blackLevel += level;
		if (source.saturation > level / gain)
			*source.saturation -= level / gain;
	}
	source.calibration = std::move(pattern);
}

} /* namespace interline */
