/* SPDX-License-Identifier: MIT */
/* The linear stages, put together for a source. */

#include "pipeline/stages/front_end.h"

#include "pipeline/stages/bayer_best.h"
#include "pipeline/stages/bayer_fast.h"
#include "pipeline/stages/defect_map.h"
#include "pipeline/stages/defects.h"
#include "pipeline/stages/general_demosaic.h"
#include "pipeline/stages/levels.h"

namespace interline::pipeline {

FrontEnd::FrontEnd(const Context &context, const Calibration &calibration)
	: context_(context), fixed_(context, calibration), defects_(calibration.defects),
	  filters_(context)
{
}

Plane FrontEnd::levels(Chain &chain) const
{
	return addLevels(chain, context_, fixed_);
}

PlaneOf<float> FrontEnd::exactLevels(Chain &chain) const
{
	return addExactLevels(chain, context_, fixed_);
}

Plane FrontEnd::repaired(Chain &chain, Plane mosaic) const
{
	if (!context_.stages.has(Stage::Defects))
		return mosaic;
	return addDefects(chain, context_, addDefectMap(chain, context_, mosaic, defects_));
}

ColourPlanes FrontEnd::colour(Chain &chain, Plane mosaic, Quality quality, Scan scan) const
{
	const Pattern &pattern = context_.pattern();
	if (!context_.stages.has(Stage::Demosaic) ||
	    (pattern.monochrome() && !filters_.separateFields())) {
		const Plane zeros = chain.plane();
		chain.add({}, { zeros }, [](int) {});
		return { mosaic, zeros, zeros };
	}
	if (!pattern.bayer())
		return addGeneralDemosaic(chain, context_, filters_, scan, mosaic);
	if (quality == Quality::Best)
		return addBestBayer(chain, pattern, mosaic);
	return addFastBayer(chain, pattern, mosaic);
}

} /* namespace interline::pipeline */
