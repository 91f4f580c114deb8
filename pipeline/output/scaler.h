/* SPDX-License-Identifier: MIT */
/* Steps that change the size of video, or of a mosaic. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/output/resampling.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* Finishes `source`, whose planes have chroma in every row, and starts `chain` from them. */
extern VideoPlanes (&addScaler)(Chain &chain, Chain &source, const VideoPlanes &in,
				const Resampling &resampling);
/* Likewise to what a sensor with larger pixels would have given, had it seen green at each. */
extern BayerPlanes (&addMosaicScaler)(Chain &chain, Chain &source, const Pattern &pattern,
				      const BayerPlanes &in, const Resampling &resampling);

/* For video that is not scaled: gives each even row the mean chroma of it and the next. */
extern VideoPlanes (&addChromaHalving)(Chain &chain, const VideoPlanes &in);

extern void (&mirror)(Row<Sample> in, int width, Row<Sample> out);

} /* namespace interline::pipeline */
