/* SPDX-License-Identifier: MIT */
/* From the lines of a complementary mosaic, all of one moment, to full colour. */

#pragma once

#include "pipeline/complementary/line_model.h"
#include "pipeline/complementary/recipe.h"
#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

inline const Recipe &recipeFor(const LineModel &model, Quality quality)
{
	if (quality == Quality::Best)
		return model.mixed() ? kBestMixed : kBestUnmixed;
	return model.mixed() ? kFastMixed : kFastUnmixed;
}

/*
 * Finds the hues first, and takes their pattern out of the mosaic. All that is left is luma, the
 * finest detail too. Where two rows are mixed, the result is that of the upper one.
 */
extern ColourPlanes (&addDecoder)(Chain &chain, const LineModel &model, const Recipe &recipe,
				  Plane mosaic);

/*
 * Where the scene moves, the lines of the field that is not shown are made anew from those of the
 * other, so that the decoder sees a still scene.
 */
extern ColourPlanes (&addFieldDecoder)(Chain &chain, const Context &context, const LineModel &model,
				       Quality quality, Scan scan, Plane mosaic);

} /* namespace interline::pipeline */
