/* SPDX-License-Identifier: MIT */
/* How a developed picture is to look, and its way into a file. */

#pragma once

#include <functional>
#include <optional>

#include "formats/destination.h"
#include "pipeline/pipeline.h"
#include "still/shot.h"

namespace interline {

struct Look {
	pipeline::Config config;
	pipeline::Controls controls;
	/* With none of these three, the white balance is automatic. */
	std::optional<pipeline::WhiteBalance> light;
	std::optional<pipeline::Rectangle> whiteArea; /* in the picture's pixels */
	bool whiteFromFlat = false;
	/* The brightest thing is to be just below white. */
	bool meterHighlights = false;
};

struct Rendering {
	pipeline::PixelFormat format;
	pipeline::Size size;
	double frameRate;
	unsigned orientation; /* as in TIFF */
	std::function<void(const pipeline::Image &)> render;
	formats::Metadata metadata = {}; /* for a still's header */
};

/* When and how a picture was taken, for its TIFF. */
formats::Metadata conditionsOf(const Shot &shot, pipeline::Scale scale);

void writeRendering(const Rendering &picture, formats::Destination &destination);

} /* namespace interline */
