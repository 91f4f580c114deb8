/* SPDX-License-Identifier: MIT */
/* The demosaic for any tile, in one field or two. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"
#include "pipeline/stages/filter_bank.h"

namespace interline::pipeline {

/* Uses all rows where the scene is still, and those of one field where it moves. */
extern ColourPlanes (&addGeneralDemosaic)(Chain &chain, const Context &context,
					  const FilterBank &bank, Scan scan, Plane mosaic);

} /* namespace interline::pipeline */
