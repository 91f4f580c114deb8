/* SPDX-License-Identifier: MIT */
/* Stretches a scene over the photodiodes, in linear light. */

#pragma once

#include <array>
#include <span>
#include <vector>

#include "sim/ccd/scene.h"

namespace interline::sim {

class Resampler
{
public:
	using Rgb = std::array<float, 3>;

	/* `scene` is borrowed. */
	Resampler(const Scene &scene, unsigned width, unsigned height);

	/* Valid until the next call. */
	std::span<const Rgb> row(unsigned y);

private:
	struct Tap {
		unsigned source;
		float weight;
	};

	static std::vector<std::vector<Tap>> makeTaps(unsigned from, unsigned to);
	template<typename Code>
	void blend(const std::vector<Code> &codes, const Tap &tap);

	const Scene &scene_;
	std::vector<float> linear_;
	std::vector<std::vector<Tap>> across_;
	std::vector<std::vector<Tap>> down_;
	std::vector<Rgb> blended_;
	std::vector<Rgb> row_;
};

} /* namespace interline::sim */
