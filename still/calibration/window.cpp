/* SPDX-License-Identifier: MIT */
/* Lets a calibration of the whole picture serve a window. */

#include <algorithm>

#include "formats/keywords.h"
#include "still/calibration/calibration.h"

namespace interline {

namespace {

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

} /* namespace */

ModeName wholePicture(ModeName mode)
{
	Readout &readout = mode.readout;
	const Area window = readout.window.value_or(Area{});
	if (window.x % std::max(readout.binX, 1U) == 0 &&
	    window.y % std::max(readout.binY, 1U) == 0)
		readout.window.reset();
	return mode;
}

void StoredCalibration::narrowTo(const ModeName &mode, const FrameLayout &layout)
{
	if (mode == subject.mode || wholePicture(mode) != subject.mode)
		return;

	const Readout &readout = mode.readout;
	const Area window = readout.window.value_or(Area{});
	const pipeline::Rectangle part = { { window.x / std::max(readout.binX, 1U),
					     window.y / std::max(readout.binY, 1U) },
					   { layout.width(), layout.height() } };
	const Mosaic mosaic =
		formats::shifted(layout.mosaic, -int(part.corner.x), -int(part.corner.y));
	if (formats::mosaicText(mosaic) != subject.mosaic ||
	    part.corner.x + part.size.width > subject.size.width ||
	    part.corner.y + part.size.height > subject.size.height)
		return;

	for (std::vector<float> *plane : { &pattern.bias, &pattern.dark, &pattern.flat })
		cut(*plane, subject.size.width, part);
	cut(pattern.defects, part);
	subject = { subject.sensor, mode, layout };
}

} /* namespace interline */
