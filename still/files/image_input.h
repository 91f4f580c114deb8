/* SPDX-License-Identifier: MIT */
/* An image file as a frame, described by what it states and what the user adds. */

#pragma once

#include <functional>

#include "still/files/input.h"

namespace interline {

class ImageInput : public Input
{
public:
	using More = std::function<std::optional<formats::Raster>()>;

	ImageInput(formats::Raster image, const Description &description);

	/* Makes it a video, whose further frames are like the first. */
	void continueWith(More more, std::optional<double> frameRate);

	const Shot *next() override;

private:
	void reduceChannels();
	void takeGeometry(const Description &description);
	void takeBlack(const Description &description);
	void findSensor(const Description &description);
	void describeLevels(const Description &description);
	void describeLayout(bool sensorGiven);
	void adoptLines(FrameLayout known);
	void fillFields();

	formats::Raster image_;
	More more_;
	bool blackRows_ = false;
	bool given_ = false;
};

/*
 * Many programs put fewer bits into a 16-bit file, and do not say so. This is the top of that
 * smaller range, if samples pile up there.
 */
std::optional<double> apparentClip(const formats::Raster &image);

/* Whether the image's black area lies above or below the picture, and not beside it. */
bool hasOverscanRows(const formats::Raster &image);

/*
 * Gives the strip's mean as the image's black level. With `level`, it also takes each column's
 * own departure from that out of the samples.
 */
void useOverscanRows(formats::Raster &image, bool level);

} /* namespace interline */
