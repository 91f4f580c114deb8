/* SPDX-License-Identifier: MIT */
/* From linear camera colour to video: the matrix and the curve. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

enum class Curve {
	Linear,
	Srgb,	   /* exact enough for 8 bits */
	ExactSrgb, /* slower */
};

struct ToneOptions {
	Curve curve = Curve::Srgb;
	/* Each pair of pixels gets one chroma, which saves work if the format has no more. */
	bool pairedChroma = false;
};

extern VideoPlanes (&addTone)(Chain &chain, const Context &context, const ColourPlanes &colour,
			      ToneOptions options);
/* Does the work of addInterpolation() on the way, so that its colour need not be stored. */
extern VideoPlanes (&addBayerTone)(Chain &chain, const Context &context, const BayerPlanes &bayer,
				   ToneOptions options);
/*
 * The same with 8 curves in place of 12 for each tile, for the sRGB curve and a format whose four
 * pixels share their chroma. Only a tile's mean goes through the whole matrix and three curves. A
 * pixel's luma is the curve of its luminance, which is exact for a grey, plus an offset that the
 * tiles around it give, which makes it exact for an even colour. Only the even rows have chroma.
 */
extern VideoPlanes (&addToneByTiles)(Chain &chain, const Context &context,
				     const BayerPlanes &bayer);

} /* namespace interline::pipeline */
