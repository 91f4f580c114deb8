/* SPDX-License-Identifier: MIT */
/* The part of the sensor that a size shows, and the cheapest way to it. */

#pragma once

#include <optional>

#include "pipeline/output/resampling.h"

namespace interline::pipeline {

/*
 * Scaling costs about as much as denoising and sharpening, so a smaller size is cheaper only if it
 * spares the matrix and the curve too. Bayer's `fast` therefore shrinks before those, in one of two
 * ways, and takes the cheaper Roughness. What is left is done to the video.
 */
struct Route {
	/* `config` has its size. */
	static Route to(const Context &context, const Config &config,
			const std::optional<Rectangle> &crop = {});

	bool shrinksEarly() const { return binned || mosaic; }

	/* Each tile becomes one pixel. */
	bool binned = false;
	std::optional<Resampling> mosaic;
	/* The share of the noise that those two leave. */
	double noiseShare = 1;

	Resampling video;
	/* The result's pixels over those of the video that they come from. */
	double growth;
	/* Nothing after the tone needs more chroma than one for each tile: see addToneByTiles(). */
	bool tiled = false;
};

} /* namespace interline::pipeline */
