/* SPDX-License-Identifier: MIT */
/* A camera's calibration, in the form that the levels stage reads. */

#include "pipeline/stages/fixed_pattern.h"

#include <algorithm>
#include <bit>

namespace interline::pipeline {

namespace {

/* A pixel that is weaker than this is a defect, and more gain would only show its noise. */
constexpr float kWeakest = 0.1;

} /* namespace */

FixedPattern::FixedPattern(const Context &context, Calibration calibration)
	: zeros_(2 * Span(context.layout().width()).size())
{
	for (size_t i = 0; i < rowLength(); i++)
		columns_.push_back(context.columnFor(int(i) - kMargin));
	if (!context.stages.has(Stage::Calibration))
		return;

	const size_t width = context.layout().width();
	const auto packPlane = [&](std::vector<float> &given, auto convert) {
		const std::vector<float> plane = std::move(given);
		std::vector<float> values(width);
		std::vector<uint16_t> packed(plane.size() / width * rowLength());
		for (size_t y = 0; y < plane.size() / width; y++) {
			std::transform(&plane[y * width], &plane[y * width] + width, values.begin(),
				       convert);
			pack(values, &packed[y * rowLength()]);
		}
		return packed;
	};
	const auto same = [](float value) { return value; };
	bias_ = packPlane(calibration.bias, same);
	dark_ = packPlane(calibration.dark, same);
	gain_ = packPlane(calibration.flat,
			  [](float response) { return 1 / std::max(kWeakest, response) - 1; });
}

void FixedPattern::pack(std::span<const float> values, uint16_t *packed) const
{
	for (const unsigned column : columns_)
		*packed++ = (std::bit_cast<uint32_t>(values[column]) + 0x8000) >> 16;
}

} /* namespace interline::pipeline */
