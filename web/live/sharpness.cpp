/* SPDX-License-Identifier: MIT */
/*
 * How sharp an ordinary scene is.
 *
 * A step is taken between samples of one colour, so the mosaic is no detail. It is not squared, but
 * multiplied by the same step in the next row or column. Both see an edge, but each has its own
 * noise and hot pixels, which therefore average to nothing.
 */

#include "web/live/sharpness.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace interline::web {

namespace {

/*
 * Each row gives one in kSkipped of its runs of columns, and the next row the runs after those. So
 * no edge, level or upright, lies between all of them.
 */
constexpr int kRun = 64;
constexpr int kSkipped = 7;
constexpr int kLanes = 8;

struct Sums {
	double energy = 0;
	double level = 0;
	double samples = 0;
	/* Of each run's energy. It tells how far their sum may be from 0 by chance. */
	double squares = 0;
};

/* The distances, in samples, to the next row of the same field and of the same colours. */
struct Rows {
	size_t next;
	size_t alike;
};

/* `count` is a multiple of kLanes. Each lane has its own sum, or the loop could not use vectors. */
void addRun(const uint16_t *from, size_t count, Rows rows, float downWeight, Sums &sums)
{
	const auto step = [&](size_t x, size_t to) { return float(from[x + to] - from[x]); };
	std::array<float, kRun> energy;
	unsigned level = 0;
	for (size_t x = 0; x < count; x++) {
		energy[x] = step(x, 2) * step(x + rows.next, 2) +
			    downWeight * step(x, rows.alike) * step(x + 1, rows.alike);
		level += from[x];
	}

	std::array<float, kLanes> lanes{};
	for (size_t x = 0; x < count; x += kLanes)
		for (size_t lane = 0; lane < kLanes; lane++)
			lanes[lane] += energy[x + lane];

	const double total = std::reduce(lanes.begin(), lanes.end());
	sums.energy += total;
	sums.squares += total * total;
	sums.level += level;
	sums.samples += count;
}

} /* namespace */

std::optional<double> sharpnessOf(const Plate &plate)
{
	constexpr double kDeviations = 3;

	const int period = std::max<int>(2, plate.layout.mosaic.rows.size());
	const size_t stride = plate.width();
	const Rows rows{ plate.layout.interlaced ? 2 * stride : stride, period * stride };
	const int columns = (plate.width() - 2) / kLanes * kLanes;

	Sums sums;
	for (int y = 0; y + period < plate.height(); y++)
		for (int x = y % kSkipped * kRun; x < columns; x += kSkipped * kRun)
			addRun(plate.row(y) + x, std::min(kRun, columns - x), rows,
			       4.0F / (period * period), sums);

	if (sums.energy <= kDeviations * std::sqrt(sums.squares))
		return std::nullopt;
	const double level = sums.level / sums.samples - plate.black;
	if (level < 1)
		return std::nullopt;
	return 100 * std::sqrt(sums.energy / sums.samples) / level;
}

} /* namespace interline::web */
