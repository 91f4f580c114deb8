/* SPDX-License-Identifier: MIT */
/* Noise reduction and sharpening, both scaled to the frame's noise. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * Moves each pixel towards those of its neighbours that differ by no more than noise. Chroma's
 * noise is coarser, so its neighbours are further off. `noiseShare` is what scaling has left of it.
 */
extern VideoPlanes (&addDenoise)(Chain &chain, const Context &context, const VideoPlanes &in,
				 const VideoShape &shape, double noiseShare);

/* An unsharp mask on luma that leaves noise alone and limits its own overshoot. */
extern Plane (&addSharpen)(Chain &chain, const Context &context, Plane luma, int rowStep,
			   double noiseShare);

} /* namespace interline::pipeline */
