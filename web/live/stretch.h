/* SPDX-License-Identifier: MIT */
/* From the pipeline's video levels to a JPEG's, as they are or stretched. */

#pragma once

#include "formats/yuv_planes.h"

namespace interline::web {

/* From limited range to full range. */
void expandLevels(formats::YuvPlanes &picture);

/* The same, with the commonest level made a dark grey, and what is just above it made bright. */
void stretchLevels(formats::YuvPlanes &picture);

} /* namespace interline::web */
