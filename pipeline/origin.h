/* SPDX-License-Identifier: MIT */
/* Where a picture's pixels come from, in the frame as it is read. */

#pragma once

#include "pipeline/output/route.h"
#include "pipeline/pipeline.h"

namespace interline::pipeline {

/* The nearest column and line, for a pixel of the picture before its flips. */
Point originOf(Point pixel, const Route &route);

Scale scaleOf(const Route &route);

} /* namespace interline::pipeline */
