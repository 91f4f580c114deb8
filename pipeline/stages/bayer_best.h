/* SPDX-License-Identifier: MIT */
/* The best Bayer demosaic. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * Where colour is steady all channels share their detail, and Pekkucuksen and Altunbasak's
 * gradient-based method is best. Where it changes they share less, and Kiku, Monno, Tanaka and
 * Okutomi's residual interpolation measures how much. A first, fast pass tells the two apart.
 */
extern ColourPlanes (&addBestBayer)(Chain &chain, const Pattern &pattern, Plane levels);

} /* namespace interline::pipeline */
