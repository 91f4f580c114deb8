/* SPDX-License-Identifier: MIT */
/* One thread's share of a picture, from the frame's samples to the image's bytes. */

#pragma once

#include "pipeline/engine/chain.h"
#include "pipeline/output/colour_bars.h"
#include "pipeline/output/packer.h"
#include "pipeline/output/scaler.h"
#include "pipeline/stages/front_end.h"

namespace interline::pipeline {

/* 2 if the picture is to keep two fields apart, or else 1. */
int rowStep(const FrameLayout &layout, Scan scan);

class Band
{
public:
	/* The band is the `index`th of `config.threads`. */
	Band(const Context &context, const FrontEnd &frontEnd, const Resampling &resampling,
	     const Config &config, unsigned index);

	void write(const Image &image);

private:
	unsigned unflipped(unsigned y) const;
	VideoRows pictureRows(unsigned y);

	const Context &context_;
	const Resampling &resampling_;
	int rowStep_;
	unsigned first_;
	unsigned end_;
	Chain chain_;
	VideoPlanes planes_;
	Scaler scaler_;
	ColourBars bars_;
	Packer packer_;
};

} /* namespace interline::pipeline */
