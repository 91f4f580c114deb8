/* SPDX-License-Identifier: MIT */
/* The light of the bare sky, between the stars and nebulae. */

#pragma once

#include "pipeline/colour/colour_model.h"
#include "still/linear_image.h"

namespace interline {

/* A plane for each kind of sample, since a town's glow grows towards the horizon. */
struct Glow {
	using Levels = pipeline::ColourModel::Levels;

	double at(double x, double y, size_t kind) const
	{
		return corner[kind] + x * across[kind] + y * down[kind];
	}

	Levels corner = {};
	Levels across = {};
	Levels down = {};
	double misfit = 0; /* the range that holds half of the blocks */
};

Glow glowOf(const LinearImage &plane, const pipeline::Pattern &pattern);

/* Each kind's median over a square. */
Glow::Levels mediansIn(const LinearImage &plane, const pipeline::Pattern &pattern,
		       pipeline::Point corner, unsigned side);

} /* namespace interline */
