/* SPDX-License-Identifier: MIT */
/* Bright spots that stand alone, of any size. */

#include "web/live/spots.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>

namespace interline::web {

namespace {

/* A peak stands above its surroundings by this many deviations of the noise. */
constexpr float kPeakDeviations = 7;
/* A line or an edge crosses the ring of cells around a peak. A star leaves this share at most. */
constexpr float kMostInRing = 0.3;

/* What the three by three cells hold above the ring around them, if they hold a spot. */
std::optional<float> fluxAround(const Cells &cells, int x, int y)
{
	const float peak = cells.at(x, y);
	float sum = 0;
	for (int dy = -1; dy <= 1; dy++) {
		for (int dx = -1; dx <= 1; dx++) {
			if (cells.at(x + dx, y + dy) > peak)
				return std::nullopt;
			sum += cells.at(x + dx, y + dy);
		}
	}

	std::array<float, 16> ring;
	for (int i = 0; i < 4; i++) {
		ring[4 * i] = cells.at(x - 2 + i, y - 2);
		ring[4 * i + 1] = cells.at(x + 2, y - 2 + i);
		ring[4 * i + 2] = cells.at(x + 2 - i, y + 2);
		ring[4 * i + 3] = cells.at(x - 2, y + 2 - i);
	}
	const auto [lowest, highest] = std::ranges::minmax(ring);
	const float sky = (std::reduce(ring.begin(), ring.end()) - lowest - highest) / 14;
	if (highest - sky > kMostInRing * (peak - sky) || sum <= 9 * sky)
		return std::nullopt;

	/* The ring is just as even on the flank of a larger star, but it is no sky. */
	const auto beyond = [&](int dx, int dy) {
		return cells.at(std::clamp(x + dx, 0, cells.width - 1),
				std::clamp(y + dy, 0, cells.height - 1));
	};
	const float farSky =
		std::min(beyond(-4, 0) + beyond(4, 0), beyond(0, -4) + beyond(0, 4)) / 2;
	if (sky - farSky > kMostInRing * (peak - sky))
		return std::nullopt;
	return (sum - 9 * sky) * cells.side * cells.side;
}

/* From the top down. */
std::vector<Spot> spotsIn(const Cells &cells, unsigned level)
{
	std::vector<Spot> spots;
	std::string peaks(cells.width, 0);
	const float least = kPeakDeviations * cells.noise;
	for (int y = 2; y < cells.height - 2; y++) {
		const float *above = cells.row(y - 2);
		const float *row = cells.row(y);
		const float *below = cells.row(y + 2);
		char *const marks = peaks.data();
		for (int x = 2, end = cells.width - 2; x < end; x++)
			marks[x] = (row[x] - least > row[x - 2]) & (row[x] - least > row[x + 2]) &
				   (row[x] - least > above[x]) & (row[x] - least > below[x]);

		/* Few cells pass, and a text's search is quick. */
		for (size_t x = peaks.find(1); x != peaks.npos; x = peaks.find(1, x + 1)) {
			if (const std::optional<float> flux = fluxAround(cells, x, y))
				spots.push_back({ (x + 0.5F) * cells.side, (y + 0.5F) * cells.side,
						  level, *flux });
		}
	}
	return spots;
}

/* Whether it holds one of `found`, which run from the top down, and is that one or a group. */
bool isKnown(const Spot &spot, float reach, const std::vector<Spot> &found)
{
	constexpr float kLeastShare = 0.125;

	auto other = std::ranges::upper_bound(found, spot.y - reach, {}, &Spot::y);
	for (; other != found.end() && other->y < spot.y + reach; ++other)
		if (std::abs(other->x - spot.x) < reach && other->flux > kLeastShare * spot.flux)
			return true;
	return false;
}

} /* namespace */

std::vector<Spot> findSpots(const Pyramid &pyramid)
{
	std::vector<Spot> spots;
	for (unsigned level = 0; level < pyramid.size(); level++) {
		const size_t finer = spots.size();
		std::vector<Spot> added = spotsIn(pyramid[level], level);
		std::erase_if(added, [&](const Spot &spot) {
			return isKnown(spot, 1.5 * pyramid[level].side, spots);
		});
		spots.insert(spots.end(), added.begin(), added.end());
		std::ranges::inplace_merge(spots, spots.begin() + finer, {}, &Spot::y);
	}
	std::ranges::sort(spots, std::greater(),
			  [](const Spot &spot) { return spot.flux / float(1 << spot.level); });
	return spots;
}

} /* namespace interline::web */
