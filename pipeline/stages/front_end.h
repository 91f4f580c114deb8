/* SPDX-License-Identifier: MIT */
/* The stages up to the tone curve, put together for a source. */

#pragma once

#include <vector>

#include "pipeline/stages/stages.h"

namespace interline::pipeline {

/* Holds the tables that all threads share. It must outlive the chains that it adds to. */
class FrontEnd
{
public:
	FrontEnd(const Context &context, Calibration calibration);

	const FixedPattern &fixed() const { return fixed_; }
	Plane repaired(Chain &chain, Plane mosaic) const;
	/* Without the demosaic stage, the mosaic in grey. */
	ColourPlanes colour(Chain &chain, Plane mosaic, Quality quality, Scan scan) const;
	VideoPlanes video(Chain &chain, const Config &config) const;

	/* In place of that if Context::fastBayer(), so that the size can change before the tone. */
	BayerPlanes fastBayer(Chain &chain, Roughness roughness) const;
	ToneOptions toneOptions(const Config &config) const;

private:
	const Context &context_;
	std::vector<Point> defects_;
	FixedPattern fixed_;
	FilterBank filters_;
};

} /* namespace interline::pipeline */
