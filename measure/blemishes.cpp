/* SPDX-License-Identifier: MIT */
/*
 * Pixels and columns that stand out from their neighbours.
 *
 * Each pixel is compared with the median of its own colour along its row, which follows shading
 * and glow, but not a spot or a column. A column is bad if the median of these excesses is, and
 * only the other columns are searched for single pixels.
 */

#include "measure/blemishes.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/robust.h"

namespace interline::measure {

namespace {

/* Dark current has a long tail. Below this, a pixel is better subtracted than replaced. */
constexpr double kHotSigmas = 10;
/* Good pixels differ by a per cent or two, and shot noise in one dim flat by a few more. */
constexpr double kUnevenPixel = 0.2;
/* A column's median has no noise to speak of, and the eye finds a line sooner than a spot. */
constexpr double kUnevenColumn = 0.05;

/* The median of five pixels of one colour along a row, so that a bad column shows as well. */
float usualAt(const float *row, unsigned x, unsigned width)
{
	constexpr unsigned kReach = 4;

	unsigned first = x < kReach ? x % 2 : x - kReach;
	while (first + 2 * kReach >= width && first >= 2)
		first -= 2;
	std::array<float, kReach + 1> near;
	for (unsigned i = 0; i < near.size(); i++)
		near[i] = row[std::min(first + 2 * i, width - 1)];

	/* Their median, with no sorting: the last one, held between the middle two of the others.
	 */
	const auto &[a, b, c, d, last] = near;
	const float one = std::max(std::min(a, b), std::min(c, d));
	const float other = std::min(std::max(a, b), std::max(c, d));
	return std::clamp(last, std::min(one, other), std::max(one, other));
}

/* `excess` compares a pixel with the usual value there. */
template<typename Excess>
Blemishes find(const LinearImage &plane, Excess excess, double pixelLimit, double columnLimit,
	       bool eitherWay)
{
	const auto [width, height] = plane.size;
	std::vector<float> columns(plane.samples.size());
	for (unsigned y = 0; y < height; y++)
		for (unsigned x = 0; x < width; x++)
			columns[size_t{ x } * height + y] =
				excess(plane.row(y)[x], usualAt(plane.row(y), x, width));

	const auto beyond = [&](float value, double limit) {
		return (eitherWay ? std::abs(value) : value) > limit;
	};
	Blemishes found;
	for (unsigned x = 0; x < width; x++) {
		const std::span<const float> column(&columns[size_t{ x } * height], height);
		found.profile.push_back(spreadOf(column).median);
		if (beyond(found.profile.back(), columnLimit)) {
			found.columns.push_back(x);
			continue;
		}
		for (unsigned y = 0; y < height; y++)
			if (beyond(column[y], pixelLimit))
				found.pixels.push_back({ x, y });
	}
	return found;
}

} /* namespace */

Blemishes findHot(const LinearImage &plane)
{
	constexpr double kLeastSigma = 1e-5; /* of the range, for frames with no noise to see */

	const double limit =
		kHotSigmas * std::max(roughness(plane), kLeastSigma * plane.whiteLevel);
	return find(plane, std::minus<float>(), limit, limit, false);
}

Blemishes findUneven(const LinearImage &plane)
{
	const auto share = [](float value, float usual) {
		return usual > 0 ? value / usual - 1 : 0;
	};
	return find(plane, share, kUnevenPixel, kUnevenColumn, true);
}

} /* namespace interline::measure */
