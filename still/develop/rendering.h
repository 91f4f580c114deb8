/* SPDX-License-Identifier: MIT */
/* How a developed picture is to look, and its way into a file. */

#pragma once

#include <functional>
#include <optional>

#include "formats/destination.h"
#include "pipeline/settings.h"
#include "still/shot.h"

namespace interline {

struct Look {
	pipeline::Config config;
	pipeline::Controls controls;
	std::optional<pipeline::WhiteBalance> light; /* automatic if empty */
};

struct Rendering {
	pipeline::PixelFormat format;
	pipeline::Size size;
	double frameRate;
	unsigned orientation; /* as in TIFF */
	std::function<void(const pipeline::Image &)> render;
	formats::Metadata metadata = {}; /* for a still's header */
};

void writeRendering(const Rendering &picture, formats::Destination &destination);

/* The white balance that a file states. */
std::optional<pipeline::WhiteBalance> lightAsShot(const Shot &shot);

} /* namespace interline */
