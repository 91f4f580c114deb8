/* SPDX-License-Identifier: MIT */
/* From a frame's samples to levels: black, smear, calibration and gains. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"
#include "pipeline/stages/fixed_pattern.h"

namespace interline::pipeline {

/* Noise below black is kept down to here, so that shadows average to their true level. */
inline constexpr int kLowestLevel = -1024;

/*
 * The balanced mosaic. All kinds of sample clip at the same level, so that what is too bright
 * for the sensor is white.
 */
extern Plane (&addLevels)(Chain &chain, const Context &context, const FixedPattern &fixed);

/* The same corrections, but in DN, with no gain and no clipping. */
extern PlaneOf<float> (&addExactLevels)(Chain &chain, const Context &context,
					const FixedPattern &fixed);

} /* namespace interline::pipeline */
