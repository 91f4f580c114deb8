/* SPDX-License-Identifier: MIT */
/* From linear camera colour to video: matrix, curve, and the picture controls. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

enum class Curve {
	Linear,
	Srgb,	   /* exact enough for 8 bits */
	ExactSrgb, /* slower */
};

VideoPlanes addTone(Chain &chain, const Context &context, const ColourPlanes &colour, Curve curve);

} /* namespace interline::pipeline */
