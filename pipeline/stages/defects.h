/* SPDX-License-Identifier: MIT */
/* Finds hot and dead pixels in each frame, and repairs them. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * A defect lies far outside the range of the eight nearest samples of its kind, and the pixels
 * that touch it show no trace of it. Detail comes through a lens, so it always leaves one.
 */
extern Plane (&addDefects)(Chain &chain, const Context &context, Plane mosaic);

} /* namespace interline::pipeline */
