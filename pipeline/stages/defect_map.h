/* SPDX-License-Identifier: MIT */
/* Repairs the pixels that calibration found to be bad. */

#pragma once

#include <vector>

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* Each becomes the mean of two good neighbours of its kind, in the direction that varies least. */
Plane addDefectMap(Chain &chain, const Context &context, Plane mosaic,
		   const std::vector<Point> &defects);

} /* namespace interline::pipeline */
