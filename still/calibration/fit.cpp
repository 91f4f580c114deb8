/* SPDX-License-Identifier: MIT */
/* Whether a calibration suits a frame, and which part of it does. */

#include "still/calibration/fit.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.h"
#include "formats/keywords.h"

namespace interline {

namespace {

using formats::FirstRow;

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

void cut(std::vector<float> &plane, unsigned width, const pipeline::Rectangle &part)
{
	std::vector<float> kept;
	for (unsigned y = 0; y < part.size.height && !plane.empty(); y++) {
		const auto first =
			plane.begin() + size_t{ part.corner.y + y } * width + part.corner.x;
		kept.insert(kept.end(), first, first + part.size.width);
	}
	plane = std::move(kept);
}

void cut(std::vector<pipeline::Point> &points, const pipeline::Rectangle &part)
{
	/* Those above or to the left wrap round, and so lie outside too. */
	for (pipeline::Point &point : points)
		point = { point.x - part.corner.x, point.y - part.corner.y };
	std::erase_if(points, [&](const pipeline::Point &point) {
		return point.x >= part.size.width || point.y >= part.size.height;
	});
}

/* A calibration of the whole picture serves each of its windows. */
void narrowTo(const Shot &shot, StoredCalibration &calibration)
{
	StoredCalibration::Subject &subject = calibration.subject;
	const ModeName &mode = shot.metadata.mode;
	if (mode == subject.mode || wholePicture(mode) != subject.mode)
		return;

	const FrameLayout &layout = shot.source.layout;
	const Area window = mode.readout.window.value_or(Area{});
	const pipeline::Rectangle part = { { window.x / std::max(mode.readout.binX, 1U),
					     window.y / std::max(mode.readout.binY, 1U) },
					   { layout.width(), layout.height() } };
	const Mosaic mosaic =
		formats::shifted(layout.mosaic, -int(part.corner.x), -int(part.corner.y));
	if (formats::mosaicText(mosaic) != subject.mosaic ||
	    uint64_t{ part.corner.x } + part.size.width > subject.size.width ||
	    uint64_t{ part.corner.y } + part.size.height > subject.size.height)
		return;

	pipeline::Calibration &pattern = calibration.pattern;
	for (std::vector<float> *plane : { &pattern.bias, &pattern.dark, &pattern.flat })
		cut(*plane, subject.size.width, part);
	cut(pattern.defects, part);
	subject.mode = mode;
	subject.size = part.size;
	subject.mosaic = formats::mosaicText(layout.mosaic);
}

/*
 * Where a header can be read two ways, the frame takes the calibration's unless it shows the
 * other clearly. Other programs' masters often state no mosaic at all.
 */
void agreeOnMosaic(StoredCalibration::Subject &subject, Shot &shot)
{
	formats::Metadata &metadata = shot.metadata;
	Mosaic &mosaic = shot.source.layout.mosaic;
	const bool other = metadata.otherMosaic &&
			   subject.mosaic == formats::mosaicText(*metadata.otherMosaic);
	if (other && metadata.mosaicEvidence < formats::kClearMosaic) {
		mosaic = *metadata.otherMosaic;
		std::swap(metadata.mosaic, metadata.otherMosaic);
	} else if (other ||
		   (subject.sensor.empty() && (!metadata.mosaic || subject.mosaic == "WW/WW"))) {
		subject.mosaic = formats::mosaicText(mosaic);
	}
}

} /* namespace */

void fit(StoredCalibration &calibration, Shot &shot)
{
	matchRowOrder(calibration, shot.metadata);
	checkSetup(calibration, shot.metadata);
	agreeOnMosaic(calibration.subject, shot);
	narrowTo(shot, calibration);
	calibration.check(shot);
}

ModeName wholePicture(ModeName mode)
{
	Readout &readout = mode.readout;
	const Area window = readout.window.value_or(Area{});
	if (window.x % std::max(readout.binX, 1U) == 0 &&
	    window.y % std::max(readout.binY, 1U) == 0)
		readout.window.reset();
	return mode;
}

bool comparableGains(const std::string &a, const std::string &b)
{
	return a.substr(0, a.find(' ')) == b.substr(0, b.find(' '));
}

void checkSetting(const StoredCalibration &calibration, const char *what, const std::string &ours,
		  const std::string &frames)
{
	if (!ours.empty() && !frames.empty() &&
	    lowerCase(formats::printable(ours)) != lowerCase(formats::printable(frames)))
		calibration.refuse(fmt::format("is for the {} {}, not for {}", what, quote(ours),
					       quote(frames)));
}

void checkSetup(const StoredCalibration &calibration, const formats::Metadata &metadata)
{
	const formats::Setup &setup = calibration.conditions.setup;
	if (comparableGains(setup.gain, metadata.setup.gain))
		checkSetting(calibration, "gain", setup.gain, metadata.setup.gain);
	checkSetting(calibration, "offset", setup.offset, metadata.setup.offset);
	checkSetting(calibration, "binning", setup.binning, metadata.setup.binning);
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

} /* namespace interline */
