/* SPDX-License-Identifier: MIT */
/* The fast Bayer demosaic. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* Whose roughness weighs a pixel's two estimates. */
enum class Roughness {
	Nearby, /* its own and its four nearest neighbours' of red or blue */
	Own,	/* less work, and as good for a picture that is to shrink */
};

/*
 * Hamilton and Adams's estimates of the colour difference along the row and the column are
 * blended by how smooth each is. That gives green; the differences are then interpolated.
 */
extern BayerPlanes (&addFastBayer)(Chain &chain, const Pattern &pattern, Plane mosaic,
				   Roughness roughness);
extern ColourPlanes (&addInterpolation)(Chain &chain, const Pattern &pattern,
					const BayerPlanes &in);
/* In place of that, one pixel for each tile. It finishes `whole`, and starts `half` from it. */
extern ColourPlanes (&addBinning)(Chain &half, Chain &whole, const Pattern &pattern,
				  const BayerPlanes &in);

} /* namespace interline::pipeline */
