/* SPDX-License-Identifier: MIT */
/* Decodes a complementary mosaic whose two fields may show different moments. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * Where the scene moves, the lines of the field that is not shown are made anew from those of the
 * other, so that the decoder sees a still scene.
 */
extern ColourPlanes (&addFieldDecoder)(Chain &chain, const Context &context, const LineModel &model,
				       Quality quality, Scan scan, Plane mosaic);

} /* namespace interline::pipeline */
