/* SPDX-License-Identifier: MIT */
/* Linear data from one frame, for raw files and measurement. These allocate, and throw. */

#pragma once

#include <cstdint>
#include <vector>

#include "pipeline/settings.h"
#include "pipeline/source.h"

namespace interline::pipeline {

/*
 * A frame after CDS and field assembly, with nothing else done to it. Its rows are the shielded
 * lines and then the picture's; its columns run from the picture's first to the last black one.
 */
struct RawImage {
	Size size;
	std::vector<uint16_t> samples;
	Rectangle active;
	FrameLayout::Columns black;
	/* In DN. CDS adds a pedestal, so that noise below black is kept. */
	double blackLevel = 0;
	unsigned whiteLevel = 0;
};

RawImage assembleRaw(const Source &source, const Frame &frame);

/* The picture as it is read (FrameLayout::width() by height()), in DN and not clipped. */
struct LinearImage {
	const float *row(unsigned y) const { return &samples[size_t{ y } * size.width * channels]; }

	Size size;
	unsigned channels = 1; /* 1 for a mosaic or monochrome; 3, interleaved, for colour */
	std::vector<float> samples;
	/* The value at which the input clips. */
	double whiteLevel = 0;
	/* With no Stage::Colour: what the three channels see, under Red, Green and Blue. */
	std::vector<ColourMatrix> colour;
};

/*
 * Runs those of `stages` that come before Stage::Tone. Without Stage::Demosaic the result is
 * the mosaic; with it, camera colour at the input's scale; with Stage::Colour too, linear sRGB.
 */
LinearImage developLinear(const Source &source, const Frame &frame, Stages stages,
			  Quality quality = Quality::Best, const WhiteBalance &whiteBalance = {});

} /* namespace interline::pipeline */
