/* SPDX-License-Identifier: MIT */
/* The weights that take a picture from one size to another. */

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pipeline/settings.h"
#include "pipeline/stages/context.h"

namespace interline::pipeline {

/* A stretch of the sensor, in its columns or its rows. */
struct Extent {
	double centreOf(double index, unsigned count) const
	{
		return start + (index + 0.5) * length / count;
	}

	double start;
	double length;
};

/* Where a picture's columns or rows lie, which need not be evenly, and the part that is wanted. */
struct Placement {
	/* All of so many, one apart. */
	static Placement plain(unsigned count);
	/* With one sample in the middle of each two. One that is left over stays. */
	Placement paired() const;

	std::vector<double> positions;
	Extent shown;
};

class Resampling
{
public:
	/* Weights add up to this. */
	static constexpr int kOne = 16384;

	/* Where one column or row of the result comes from. */
	struct Weights {
		int last() const { return first + step * int(values.size() - 1); }

		int first = 0;
		int step = 1;
		std::vector<int16_t> values;
		size_t heaviest = 0; /* the index of the greatest */
	};

	struct Grid {
		std::vector<Weights> rows;
		/* Empty if the columns stay as they are, from `left` on. */
		std::vector<Weights> columns;
	};

	/* For video of the given shape, from video with chroma in every row. */
	Resampling(const Placement &across, const Placement &down, Size wanted,
		   VideoShape wantedShape);
	/* For a Bayer mosaic. Green takes luma's weights, and red and blue less green chroma's. */
	Resampling(const Placement &across, const Placement &down, Size wanted,
		   const Pattern &pattern);

	/* What is wanted of a source of this width, with the margin that later steps need. */
	Span spanOf(unsigned width) const;
	/* Rows outside the result repeat the nearest of their field, or of their colour. */
	const Weights &lumaRow(int y) const;
	/* Null if the row has no chroma of its own. */
	const Weights *chromaRow(int y) const;
	/* The first row that any from y on comes from. */
	int oldestFrom(int y) const;
	/* The last that row y comes from. */
	int newestFor(int y) const;
	/* How many rows must be at hand to make the result's in order, `batch` at a time. */
	int rowsToKeep(int batch) const;
	/* Asks for a row's weights, which a frame's samples have driven from the cache. */
	void prefetch(int y) const;

	Size size;
	VideoShape shape;
	Grid luma;
	Grid chroma;
	/* For a mosaic's odd rows, whose red or blue lies in other columns. */
	std::vector<Weights> oddChromaColumns;
	int left = 0;
	/* If the rows stay as they are too, the first of them. */
	std::optional<int> top;

private:
	int inside(int y, int step) const;
	void findTop();
	void findOldest();

	int chromaRowStep_;
	std::vector<int> oldest_;
};

} /* namespace interline::pipeline */
