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

Mosaic mosaicOf(const StoredCalibration &calibration)
{
	return formats::mosaicFromText(calibration.subject.mosaic);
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

/* Where the shot's picture begins in the calibration's, if it is known to be a window of it. */
std::optional<std::pair<int64_t, int64_t>> cornerIn(const StoredCalibration::Subject &whole,
						    const Shot &shot)
{
	const StoredCalibration::Subject part(shot);
	const Readout &readout = part.mode.readout;
	if (readout.window && part.mode != whole.mode && wholePicture(part.mode) == whole.mode)
		return std::pair(readout.window->x / std::max(readout.binX, 1U),
				 readout.window->y / std::max(readout.binY, 1U));
	if (!part.origin || part.size == whole.size)
		return std::nullopt;

	const auto [left, first] = whole.origin.value_or(std::pair(0U, 0U));
	const int64_t y = int64_t{ part.origin->second } - first;
	const bool topFirst = shot.metadata.fits.firstRow == FirstRow::Top;
	return std::pair(int64_t{ part.origin->first } - left,
			 topFirst ? y : int64_t{ whole.size.height } - part.size.height - y);
}

void narrowTo(const Shot &shot, StoredCalibration &calibration)
{
	StoredCalibration::Subject &subject = calibration.subject;
	const StoredCalibration::Subject wanted(shot);
	const auto [x, y] = cornerIn(subject, shot).value_or(std::pair(-1, -1));
	if (std::min(x, y) < 0 || x + wanted.size.width > subject.size.width ||
	    y + wanted.size.height > subject.size.height)
		return;

	const pipeline::Rectangle part = { { unsigned(x), unsigned(y) }, wanted.size };
	pipeline::Calibration &pattern = calibration.pattern;
	for (std::vector<float> *plane : { &pattern.bias, &pattern.dark, &pattern.flat })
		cut(*plane, subject.size.width, part);
	cut(pattern.defects, part);
	subject.mosaic = formats::mosaicText(formats::shifted(mosaicOf(calibration), x, y));
	subject.mode = wanted.mode;
	subject.size = wanted.size;
	subject.origin = wanted.origin;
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
	narrowTo(shot, calibration);
	agreeOnMosaic(calibration.subject, shot);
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

bool agree(const std::string &a, const std::string &b)
{
	return a.empty() || b.empty() ||
	       lowerCase(formats::printable(a)) == lowerCase(formats::printable(b));
}

void checkSetting(const StoredCalibration &calibration, const char *what, const std::string &ours,
		  const std::string &frames)
{
	if (!agree(ours, frames))
		calibration.refuse(fmt::format("is for the {} {}, not for {}", what, quote(ours),
					       quote(frames)));
}

bool sameSetup(const formats::Setup &a, const formats::Setup &b)
{
	return agree(a.offset, b.offset) && agree(a.binning, b.binning) &&
	       (!comparableGains(a.gain, b.gain) || agree(a.gain, b.gain));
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
	calibration.subject.mosaic =
		formats::mosaicText(formats::turnedOver(mosaicOf(calibration), height));
	ours = frames;
}

} /* namespace interline */
