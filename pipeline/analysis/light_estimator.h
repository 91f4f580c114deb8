/* SPDX-License-Identifier: MIT */
/* The light in one frame, from the colours of its zones. Where they are in it does not count. */

#pragma once

#include <array>
#include <optional>

#include "pipeline/analysis/cues.h"
#include "pipeline/colour/colour_model.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

/* Natural logarithms of red and of blue over green, so that a change of light moves all alike. */
struct Chroma {
	Chroma operator-(Chroma other) const { return { red - other.red, blue - other.blue }; }
	float square() const { return red * red + blue * blue; }

	float red = 0;
	float blue = 0;
};

/* Assumed: the estimate is a mean over the lights, so it is finer than their steps. */
inline constexpr size_t kLights = 24;
using Locus = std::array<Chroma, kLights>;

class LightEstimator
{
public:
	explicit LightEstimator(const Source &source);

	/* Nothing if all is black or clipped. */
	std::optional<WhiteBalance> estimate(const Statistics &statistics, const Cues &cues) const;

private:
	Chroma chromaOf(const WhiteBalance &light) const;
	WhiteBalance balanceFor(Chroma grey) const;

	ColourModel model_;
	ColourModel::Balance comparison_;
	Locus blackBodies_;
};

} /* namespace interline::pipeline */
