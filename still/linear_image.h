/* SPDX-License-Identifier: MIT */
/* A frame's picture as plain numbers. */

#pragma once

#include "base/robust.h"
#include "pipeline/still.h"
#include "still/shot.h"

namespace interline {

using pipeline::LinearImage;

/* In its file's units. The white level is where the converter's range ends. */
LinearImage linearImageOf(const Shot &shot, pipeline::Stages stages = { pipeline::Stage::Black });

/* A mosaic that was worked on as floats, as a frame again for the rest of the pipeline. */
Shot shotOf(const LinearImage &plane, const Shot &like);

/* The noise and fine pattern, from differences of neighbours, in which shading has no part. */
double roughness(const LinearImage &plane);

} /* namespace interline */
