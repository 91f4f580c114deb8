/* SPDX-License-Identifier: MIT */
/* Random numbers as a function of a seed and a place. */

#include "sim/ccd/noise.h"

#include <cmath>
#include <numbers>

namespace interline::sim {

const NormalTable &NormalTable::instance()
{
	static const NormalTable table;
	return table;
}

NormalTable::NormalTable()
{
	const size_t size = quantiles_.size();
	double power = 0;
	double x = 0;

	/* Newton's method, each quantile starting from the one before. */
	for (size_t i = size / 2; i < size; i++) {
		for (unsigned step = 0; step < 6; step++) {
			const double share = std::erfc(-x / std::numbers::sqrt2) / 2;
			const double density =
				std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi);
			x += ((i + 0.5) / size - share) / density;
		}
		quantiles_[i] = x;
		quantiles_[size - 1 - i] = -x;
		power += 2 * x * x / size;
	}

	for (float &quantile : quantiles_)
		quantile /= std::sqrt(power);
}

} /* namespace interline::sim */
