/* SPDX-License-Identifier: MIT */
/*
 * The white balance under which given samples are white.
 *
 * The pipeline wants a temperature and two gains. At any one temperature, the samples are linear
 * in the gains' reciprocals, so those can be solved for exactly. The temperature is then the one
 * that needs the least gain.
 */

#include "pipeline/colour/white.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

namespace {

/* Its gains are not positive if no light of that temperature gives the signals. */
WhiteBalance solveAt(double kelvin, const ColourModel &model, const ColourModel::Levels &wanted)
{
	/* Twice the red or the blue in the light shows what each adds. The rest is green's. */
	const ColourModel::Levels white = model.neutral({ kelvin });
	const ColourModel::Levels redder = model.neutral({ kelvin, 0.5, 1 });
	const ColourModel::Levels bluer = model.neutral({ kelvin, 1, 0.5 });
	ColourModel::Response parts;
	for (size_t kind = 0; kind < white.size(); kind++) {
		const double red = redder[kind] - white[kind];
		const double blue = bluer[kind] - white[kind];
		parts[kind] = { red, white[kind] - red - blue, blue };
	}

	const auto across = transpose(parts);
	const Vector3 light = inverse(across * parts) * (across * wanted);
	return { kelvin, light[1] / light[0], light[1] / light[2] };
}

} /* namespace */

std::optional<WhiteBalance> lightOfWhite(const ColourModel &model, const ColourModel::Levels &white)
{
	/* Steps of about a tenth of the least difference that the eye sees. */
	constexpr unsigned kSteps = 800;

	if (model.pattern().monochrome())
		return WhiteBalance{};

	std::optional<WhiteBalance> best;
	double least = INFINITY;
	for (unsigned step = 0; step <= kSteps; step++) {
		const double kelvin =
			1 / std::lerp(1 / ColourModel::kMinKelvin, 1 / ColourModel::kMaxKelvin,
				      double(step) / kSteps);
		const WhiteBalance light = solveAt(kelvin, model, white);
		const auto [low, high] = std::minmax(light.red, light.blue);
		const double tint = std::hypot(std::log(light.red), std::log(light.blue));
		if (low >= ColourModel::kMinGain && high <= ColourModel::kMaxGain && tint < least) {
			least = tint;
			best = light;
		}
	}
	return best;
}

} /* namespace interline::pipeline */
