/* SPDX-License-Identifier: MIT */
/* Where a picture's pixels come from, in the frame as it is read. */

#include "pipeline/origin.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

namespace {

using WeightList = std::vector<Resampling::Weights>;

double centreOf(const Resampling::Weights &weights)
{
	double sum = 0;
	for (size_t i = 0; i < weights.values.size(); i++)
		sum += double(i) * weights.values[i];
	return weights.first + weights.step * sum / Resampling::kOne;
}

Point before(Point point, const Resampling &scaling)
{
	const auto nearest = [](const Resampling::Weights &weights) {
		return unsigned(std::max(0L, std::lround(centreOf(weights))));
	};
	const auto &[rows, columns] = scaling.luma;
	return { columns.empty() ? point.x + scaling.left : nearest(columns[point.x]),
		 nearest(rows[point.y]) };
}

/* Over the middle half, since weights are bent at the edges. Fields and colours come in pairs. */
double pitchOf(const WeightList &list)
{
	const size_t first = list.size() / 4;
	const size_t steps = list.size() / 4 * 2;
	return steps ? (centreOf(list[first + steps]) - centreOf(list[first])) / steps : 1;
}

} /* namespace */

Point originOf(Point pixel, const Route &route)
{
	const Point point = before(pixel, route.video);
	if (route.binned)
		return { 2 * point.x, 2 * point.y };
	return route.mosaic ? before(point, *route.mosaic) : point;
}

Scale scaleOf(const Route &route)
{
	Scale early;
	if (route.binned)
		early = { 2, 2 };
	else if (route.mosaic)
		early = { pitchOf(route.mosaic->luma.columns), pitchOf(route.mosaic->luma.rows) };
	return { early.across * pitchOf(route.video.luma.columns),
		 early.down * pitchOf(route.video.luma.rows) };
}

} /* namespace interline::pipeline */
