/* SPDX-License-Identifier: MIT */
/* How much colour and brightness vary around each pixel. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* Means over five by five pixels, in levels. */
struct Variation {
	Plane chroma; /* the two differences' slopes, and a fifth of their size */
	Plane luma;   /* green's slopes */
};

Variation addVariation(Chain &chain, const ColourPlanes &in);

} /* namespace interline::pipeline */
