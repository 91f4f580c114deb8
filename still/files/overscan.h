/* SPDX-License-Identifier: MIT */
/* An overscan that is a strip of rows. The pipeline itself knows only columns. */

#pragma once

#include "formats/raster.h"

namespace interline {

/* Whether the image's black area lies above or below the picture, and not beside it. */
bool hasOverscanRows(const formats::Raster &image);

/*
 * Gives the strip's mean as the image's black level. With `level`, it also takes each column's
 * own departure from that out of the samples.
 */
void useOverscanRows(formats::Raster &image, bool level);

} /* namespace interline */
