/* SPDX-License-Identifier: MIT */
/* A frame's samples, and ever coarser pictures of them that show no mosaic and no hot pixels. */

#include "web/live/cells.h"

#include <algorithm>
#include <cmath>

#include "base/robust.h"

namespace interline::web {

namespace {

/* Every mosaic repeats within the first. The last holds a star that is far out of focus. */
constexpr int kFinestSide = 4;
constexpr int kCoarsestSide = 64;
/* One to look at, and two on either side of it. */
constexpr int kFewestCells = 5;

/* A hot pixel or column is always beside a good one, so the lesser of each pair leaves it out. */
void averageSamples(const Plate &plate, Cells &cells)
{
	const size_t stride = plate.width();
	for (int y = 0; y < cells.height; y++) {
		const uint16_t *top = plate.row(kFinestSide * y);
		float *to = &cells.levels[size_t(y) * cells.width];
		for (size_t x = 0; x < size_t(cells.width); x++) {
			unsigned sum = 0;
			for (size_t line = 0; line < kFinestSide; line++) {
				const uint16_t *four = top + line * stride + kFinestSide * x;
				sum += std::min(four[0], four[1]) + std::min(four[2], four[3]);
			}
			to[x] = float(sum) / (2 * kFinestSide);
		}
	}
}

void averageCells(const Cells &finer, Cells &cells)
{
	for (int y = 0; y < cells.height; y++) {
		const float *upper = finer.row(2 * y);
		const float *lower = finer.row(2 * y + 1);
		float *to = &cells.levels[size_t(y) * cells.width];
		for (size_t x = 0; x < size_t(cells.width); x++)
			to[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] +
				 lower[2 * x + 1]) /
				4;
	}
}

/* From second differences, which a slope does not move. */
float noiseIn(const Cells &cells)
{
	constexpr size_t kEnough = 1000;
	/* Derived: such a difference has 6 variances, and a sigma is 1.4826 median deviations. */
	constexpr float kSigmaPerDifference = 1.4826 / 2.4495;
	/* That of the converter's own steps. */
	constexpr float kLeast = 0.1;

	const std::vector<float> &levels = cells.levels;
	std::vector<float> differences;
	for (size_t i = 2; i < levels.size(); i += (levels.size() / kEnough) | 1)
		differences.push_back(std::abs(levels[i] - 2 * levels[i - 1] + levels[i - 2]));
	return std::max(kLeast, kSigmaPerDifference * median<float>(differences));
}

} /* namespace */

void buildPyramid(const Plate &plate, Pyramid &pyramid)
{
	const int widest =
		std::min(kCoarsestSide, std::min(plate.width(), plate.height()) / kFewestCells);
	for (int level = 0, side = kFinestSide; side <= widest; level++, side *= 2) {
		if (pyramid.size() == size_t(level))
			pyramid.push_back({ side, plate.width() / side, plate.height() / side });

		Cells &cells = pyramid[level];
		cells.levels.resize(size_t(cells.width) * cells.height);
		if (level == 0)
			averageSamples(plate, cells);
		else
			averageCells(pyramid[level - 1], cells);
		cells.noise = level == 0 ? noiseIn(cells) : pyramid[level - 1].noise / 2;
	}
}

} /* namespace interline::web */
