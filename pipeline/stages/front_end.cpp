/* SPDX-License-Identifier: MIT */
/* The stages up to the tone curve, put together for a source. */

#include "pipeline/stages/front_end.h"

#include "pipeline/stages/bayer_best.h"
#include "pipeline/stages/bayer_fast.h"
#include "pipeline/stages/defect_map.h"
#include "pipeline/stages/defects.h"
#include "pipeline/stages/general_demosaic.h"
#include "pipeline/stages/levels.h"
#include "pipeline/stages/tone.h"

namespace interline::pipeline {

FrontEnd::FrontEnd(const Context &context, Calibration calibration)
	: context_(context), defects_(calibration.defects), fixed_(context, std::move(calibration)),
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
	return addInterpolation(chain, pattern, addFastBayer(chain, pattern, mosaic));
}

VideoPlanes FrontEnd::video(Chain &chain, const Config &config) const
{
	const bool deep = config.format == PixelFormat::Rgb48;
	const Curve srgb = deep ? Curve::ExactSrgb : Curve::Srgb;
	const ToneOptions options{ .curve = context_.stages.has(Stage::Tone) ? srgb : Curve::Linear,
				   .pairedChroma = !deep && config.format != PixelFormat::Rgb24 };

	const Plane mosaic = repaired(chain, levels(chain));
	const Pattern &pattern = context_.pattern();
	if (context_.stages.has(Stage::Demosaic) && pattern.bayer() &&
	    config.quality == Quality::Fast)
		return addTone(chain, context_, addFastBayer(chain, pattern, mosaic), options);
	return addTone(chain, context_, colour(chain, mosaic, config.quality, config.scan),
		       options);
}

} /* namespace interline::pipeline */
