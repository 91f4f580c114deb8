/* SPDX-License-Identifier: MIT */
/* The stages up to the tone curve, put together for a source. */

#include "pipeline/stages/front_end.h"

#include "pipeline/complementary/decoder.h"
#include "pipeline/stages/stages.h"

namespace interline::pipeline {

FrontEnd::FrontEnd(const Context &context, Calibration calibration)
	: context_(context), defects_(calibration.defects), fixed_(context, std::move(calibration)),
	  filters_(context)
{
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
	if (context_.lines)
		return addFieldDecoder(chain, context_, *context_.lines, quality, scan, mosaic);
	if (!pattern.bayer())
		return addGeneralDemosaic(chain, context_, filters_, scan, mosaic);
	/* What is to stay linear is for measuring, and its errors count as they are. */
	if (quality == Quality::Best && context_.stages.has(Stage::Tone))
		return addSquares(chain, addBestBayer(chain, pattern, addRoots(chain, mosaic)));
	if (quality == Quality::Best)
		return addBestBayer(chain, pattern, mosaic);
	return addInterpolation(chain, pattern,
				addFastBayer(chain, pattern, mosaic, Roughness::Nearby));
}

ToneOptions FrontEnd::toneOptions(const Config &config) const
{
	const Curve srgb = config.format == PixelFormat::Rgb48 ? Curve::ExactSrgb : Curve::Srgb;
	return { .curve = context_.stages.has(Stage::Tone) ? srgb : Curve::Linear,
		 .pairedChroma = VideoShape::of(context_.layout(), config).pairedChroma };
}

BayerPlanes FrontEnd::fastBayer(Chain &chain, Roughness roughness) const
{
	const bool repair = context_.stages.has(Stage::Defects);
	Plane mosaic = addLevels(chain, context_, fixed_);
	if (repair)
		mosaic = addDefectMap(chain, context_, mosaic, defects_);
	chain.narrow();
	if (repair)
		mosaic = addDefects(chain, context_, mosaic);
	return addFastBayer(chain, context_.pattern(), mosaic, roughness);
}

VideoPlanes FrontEnd::video(Chain &chain, const Config &config) const
{
	const Plane mosaic = repaired(chain, addLevels(chain, context_, fixed_));
	return addTone(chain, context_, colour(chain, mosaic, config.quality, config.scan),
		       toneOptions(config));
}

} /* namespace interline::pipeline */
