/* SPDX-License-Identifier: MIT */
/* Estimates that a few wild values do not move. Their input is not empty. */

#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace interline {

/* The value that has `rank` others below it. Reorders the values. */
template<typename T>
T ranked(std::span<T> values, size_t rank)
{
	std::nth_element(values.begin(), values.begin() + rank, values.end());
	return values[rank];
}

/* Reorders the values. */
template<typename T>
T median(std::span<T> values)
{
	return ranked(values, values.size() / 2);
}

/* The value that a share of them, from 0 to 1, do not exceed. Reorders the values. */
template<typename T>
T quantile(std::span<T> values, double share)
{
	return ranked(values, size_t(share * (values.size() - 1)));
}

struct Estimate {
	double value;
	double error; /* standard */
};

/* The median and its error, by the median absolute deviation. Overwrites the values. */
inline Estimate medianWithError(std::span<float> values)
{
	/* If Gaussian, a sigma is 1.4826 deviations, and a median errs 1.2533 times a mean. */
	constexpr double kErrorPerDeviation = 1.4826 * 1.2533;
	const float centre = median(values);
	for (float &value : values)
		value = std::abs(value - centre);
	return { centre, kErrorPerDeviation * median(values) / std::sqrt(values.size()) };
}

double mean(std::span<const float> values);

struct Spread {
	double median;
	double sigma; /* by the deviation that nine values in ten stay within */
};

/* Of an even sample of the values, if they are many. */
Spread spreadOf(std::span<const float> values);

/* The mean without spot blemishes. */
double cleanMean(std::span<const float> values);

} /* namespace interline */
