/* SPDX-License-Identifier: MIT */
/* How near each zone is to clipping in the finished picture. */

#include "pipeline/analysis/highlights.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

Highlights::Highlights(const Source &source) : colour_(source)
{
	for (const double kelvin : { 3000, 3600, 4600, 6500 })
		lights_.push_back(under({ kelvin }));
}

Highlights::ToSrgb Highlights::under(const WhiteBalance &light) const
{
	const ColourModel::Balance balance = colour_.balance(light);
	return balance.toSrgb * colour_.channels() * diagonal(balance.gains);
}

Statistics Highlights::raised(Statistics statistics, const std::optional<WhiteBalance> &fixed) const
{
	/* A white between two of the lights is up to a tenth stronger in one primary. */
	constexpr double kAllowance = 0.9;
	const ToSrgb own = fixed ? under(*fixed) : lights_[0];
	for (Statistics::Zone &zone : statistics.zones) {
		const ColourModel::Levels levels{ zone.level[0], zone.level[1], zone.level[2],
						  zone.level[3] };
		double least = std::ranges::max(own * levels);
		for (const auto &toSrgb : lights_)
			least = std::min(least, std::ranges::max(toSrgb * levels));
		/* One that has clipped has lost its colour. */
		if (zone.clipped < 0.5)
			zone.mean = std::max<float>(zone.mean, kAllowance * least);
	}
	return statistics;
}

} /* namespace interline::pipeline */
