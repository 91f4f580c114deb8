/* SPDX-License-Identifier: MIT */
/*
 * The white balance that a file states.
 *
 * A DNG gives each filter's signal for white, and the pipeline wants a temperature and two gains.
 * At any one temperature, the signals are linear in the gains' reciprocals, so those can be
 * solved for exactly. The temperature is then the one that needs the least gain.
 */

#include "still/develop/rendering.h"

#include <cmath>

#include "pipeline/colour/colour_model.h"

namespace interline {

namespace {

using pipeline::ColourModel;
using pipeline::WhiteBalance;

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

	const auto across = pipeline::transpose(parts);
	const pipeline::Vector3 light = pipeline::inverse(across * parts) * (across * wanted);
	return { kelvin, light[1] / light[0], light[1] / light[2] };
}

} /* namespace */

std::optional<WhiteBalance> lightAsShot(const Shot &shot)
{
	/* Steps of about a tenth of the least difference that the eye sees. */
	constexpr unsigned kSteps = 800;

	const formats::Metadata &metadata = shot.metadata;
	if (metadata.lightKelvin && metadata.lightRed && metadata.lightBlue)
		return WhiteBalance{ *metadata.lightKelvin, *metadata.lightRed,
				     *metadata.lightBlue };
	if (metadata.neutral.empty())
		return std::nullopt;

	const ColourModel model(shot.source);
	ColourModel::Levels wanted{};
	for (size_t kind = 0; kind < model.pattern().kinds().size(); kind++) {
		const auto found = metadata.neutral.find(model.pattern().kinds()[kind].filter);
		if (found == metadata.neutral.end() || !(found->second > 0))
			return std::nullopt;
		wanted[kind] = found->second;
	}

	std::optional<WhiteBalance> best;
	double least = INFINITY;
	for (unsigned step = 0; step <= kSteps; step++) {
		const double kelvin =
			1 / std::lerp(1 / ColourModel::kMinKelvin, 1 / ColourModel::kMaxKelvin,
				      double(step) / kSteps);
		const WhiteBalance light = solveAt(kelvin, model, wanted);
		if (const double tint = std::hypot(std::log(light.red), std::log(light.blue));
		    tint < least) {
			least = tint;
			best = light;
		}
	}
	return best;
}

} /* namespace interline */
