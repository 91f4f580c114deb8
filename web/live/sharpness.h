/* SPDX-License-Identifier: MIT */
/* How sharp an ordinary scene is. */

#pragma once

#include <optional>

#include "web/live/cells.h"

namespace interline::web {

/*
 * The rms change of level over two pixels, in per cent of the mean level. Nothing if the frame
 * shows no more than noise.
 */
std::optional<double> sharpnessOf(const Plate &plate);

} /* namespace interline::web */
