/* SPDX-License-Identifier: MIT */
/* Estimates that a few wild values do not move. */

#include "base/robust.h"

#include <numeric>
#include <vector>

namespace interline {

double mean(std::span<const float> values)
{
	return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

Spread spreadOf(std::span<const float> values)
{
	constexpr size_t kMost = 50'000;
	constexpr double kNinthDecile = 1.645; /* in sigmas */

	/* An odd step meets every colour of a mosaic. */
	std::vector<float> some;
	for (size_t i = 0; i < values.size(); i += values.size() / kMost | 1)
		some.push_back(values[i]);
	const float middle = median(std::span(some));
	for (float &value : some)
		value = std::abs(value - middle);

	/* The median deviation would be 0 where the noise is less than a step of the converter. */
	return { middle, ranked<float>(some, 9 * (some.size() - 1) / 10) / kNinthDecile };
}

double cleanMean(std::span<const float> values)
{
	/* Whole numbers with little noise may have no deviation at all. */
	const Spread spread = spreadOf(values);
	const double reach = std::max(5 * spread.sigma, 2.0);
	double sum = 0;
	size_t count = 0;
	for (const float value : values) {
		if (std::abs(value - spread.median) <= reach) {
			sum += value;
			count++;
		}
	}
	return sum / count;
}

} /* namespace interline */
