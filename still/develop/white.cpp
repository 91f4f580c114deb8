/* SPDX-License-Identifier: MIT */
/* Where a still's white balance comes from. */

#include "still/develop/white.h"

#include <utility>

#include <fmt/core.h>

#include "base/error.h"
#include "pipeline/colour/white.h"
#include "pipeline/pipeline.h"
#include "pipeline/white_area.h"

namespace interline {

std::optional<pipeline::WhiteBalance> lightAsShot(const Shot &shot)
{
	using pipeline::ColourModel;

	const formats::Metadata &metadata = shot.metadata;
	if (metadata.lightKelvin && metadata.lightRed && metadata.lightBlue)
		return pipeline::WhiteBalance{ *metadata.lightKelvin, *metadata.lightRed,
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
	return pipeline::lightOfWhite(model, wanted);
}

pipeline::WhiteBalance lightOfFlat(Shot shot, Calibrations &calibrations)
{
	const std::optional<Correction> correction =
		calibrations.load(shot, { pipeline::Stage::Calibration });
	if (!correction || !correction->letters.ends_with('F'))
		throw InputError("there is no flat to take the white from; 'interline calibrate "
				 "flat' makes one");

	const pipeline::ColourModel model(shot.source);
	const std::optional<pipeline::WhiteBalance> light =
		pipeline::lightOfWhite(model, correction->flatColour(model.pattern()));
	if (!light)
		throw InputError("the flat is too strongly coloured to be white");
	return *light;
}

pipeline::WhiteBalance lightOfArea(const Shot &shot, const pipeline::Config &config,
				   pipeline::Rectangle area)
{
	pipeline::Pipeline pipeline(shot.source, config);

	/* formats::upright() transposes, and then flips. */
	const unsigned turn = shot.metadata.orientation <= 8 ? shot.metadata.orientation : 1;
	pipeline::Controls flips{ .flipHorizontal = turn % 4 >= 2,
				  .flipVertical = turn && (turn % 4 == 3 || turn % 4 == 0) };
	if (turn >= 5) {
		pipeline::checkArea(area, { pipeline.size().height, pipeline.size().width });
		area = { { area.corner.y, area.corner.x }, { area.size.height, area.size.width } };
		std::swap(flips.flipHorizontal, flips.flipVertical);
	}
	return pipeline.whiteIn(shot.frame, area, flips);
}

std::string howToRepeat(const pipeline::WhiteBalance &light)
{
	return fmt::format("the same white again is --white-balance {:.0f}K,{:.3f},{:.3f}",
			   light.kelvin, light.red, light.blue);
}

} /* namespace interline */
