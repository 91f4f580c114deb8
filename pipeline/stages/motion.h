/* SPDX-License-Identifier: MIT */
/* Finds where the two fields of a frame show different scenes. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * From 0 where the scene is still to 32767 where it moves. Lines of the two fields share their
 * photosites, so a still scene can hardly alternate from line to line: what does so has moved.
 * No earlier frame is needed.
 */
extern Plane (&addMotion)(Chain &chain, const Context &context, Plane mosaic);

} /* namespace interline::pipeline */
