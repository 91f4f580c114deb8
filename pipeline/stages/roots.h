/* SPDX-License-Identifier: MIT */
/* To the square roots of levels and back, for a demosaic to work between. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * A demosaic takes the differences between colours to be steady over a surface. In linear light
 * they grow with its shading, and the further a method looks for them, the more that costs it. In
 * roots they change half as much, and an error counts as it will after the tone curve.
 */
extern Plane (&addRoots)(Chain &chain, Plane mosaic);
extern ColourPlanes (&addSquares)(Chain &chain, const ColourPlanes &roots);

} /* namespace interline::pipeline */
