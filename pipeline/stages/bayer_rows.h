/* SPDX-License-Identifier: MIT */
/* Where a Bayer demosaic puts one row. */

#pragma once

#include <utility>

#include "pipeline/stages/context.h"

namespace interline::pipeline {

/*
 * Lets all rows be treated alike. These start at a red or blue pixel, so their even columns
 * are red or blue and their odd ones green. "Own" is the colour that the row has pixels of.
 */
struct BayerRows {
	BayerRows(const Pattern &pattern, const ColourPlanes &planes, int y)
		: colourColumn(pattern.colourPhase(y)),
		  green(planes.green.row(y).from(colourColumn)),
		  own(planes.redLessGreen.row(y).from(colourColumn)),
		  other(planes.blueLessGreen.row(y).from(colourColumn))
	{
		if (pattern.at(colourColumn, y).filter == Filter::Blue)
			std::swap(own, other);
	}

	int colourColumn;
	Row<Sample> green;
	Row<Sample> own;
	Row<Sample> other;
};

} /* namespace interline::pipeline */
