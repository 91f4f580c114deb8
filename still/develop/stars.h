/* SPDX-License-Identifier: MIT */
/* Whether the bright things on a dark ground are stars. */

#pragma once

#include "still/linear_image.h"

namespace interline {

/*
 * Stars are points, of very unlike brightness. Cells have a size, and beads or distant nuclei are
 * all alike. `tiles` has one level for each 2x2 pixels.
 */
bool showsStars(LinearImage tiles);

} /* namespace interline */
