/* SPDX-License-Identifier: MIT */
/* Pictures of the night sky: a dark, neutral background, and a stretch for what is faint. */

#pragma once

#include <optional>

#include "pipeline/colour/colour_model.h"
#include "still/linear_image.h"

namespace interline {

/* By the header alone, which is cheap. */
bool maybeSky(const formats::Metadata &metadata);

/* Whether most of the frame is background, with far brighter things in it. */
bool hasDarkGround(const formats::Metadata &metadata, const LinearImage &plane);

/* Fluorescence has such a ground too. This asks for stars, or for a header that names the sky. */
bool groundIsSky(const formats::Metadata &metadata, const LinearImage &plane);

/* What each kind of sample gives for the average star, if there are enough of them. */
std::optional<pipeline::ColourModel::Levels> starlight(const LinearImage &plane,
						       const pipeline::Pattern &pattern);

/*
 * From a mosaic above black to one of display values from 0 to 1, in which the background is the
 * same for every kind of sample. `white` is what each kind gives for light that is to be white.
 */
void stretchSky(LinearImage &plane, const pipeline::Pattern &pattern,
		const pipeline::ColourModel::Levels &white);

} /* namespace interline */
