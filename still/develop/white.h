/* SPDX-License-Identifier: MIT */
/* Where a still's white balance comes from. */

#pragma once

#include <optional>
#include <string>

#include "pipeline/settings.h"
#include "still/calibration/store.h"

namespace interline {

/* The white balance that a file states. */
std::optional<pipeline::WhiteBalance> lightAsShot(const Shot &shot);

/* That of the flat which suits the shot. Throws InputError if there is none. */
pipeline::WhiteBalance lightOfFlat(Shot shot, Calibrations &calibrations);

/*
 * That which makes an area of the upright picture white. The shot has its calibration in it.
 * Throws as Pipeline::whiteIn() does.
 */
pipeline::WhiteBalance lightOfArea(const Shot &shot, const pipeline::Config &config,
				   pipeline::Rectangle area);

/* Tells the user how to have the same balance again. */
std::string howToRepeat(const pipeline::WhiteBalance &light);

} /* namespace interline */
