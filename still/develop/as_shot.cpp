/* SPDX-License-Identifier: MIT */
/* The white balance that a file states. */

#include "still/develop/rendering.h"

#include "pipeline/colour/white.h"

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

} /* namespace interline */
