/* SPDX-License-Identifier: MIT */
/* The size of the stars in a frame. */

#pragma once

#include <optional>

#include "web/live/cells.h"
#include "web/live/viewfinder.h"

namespace interline::web {

/* The half-flux radius of the brightest stars, in the widths of a sample. */
std::optional<Focus> measureStars(const Plate &plate, const Pyramid &pyramid);

} /* namespace interline::web */
