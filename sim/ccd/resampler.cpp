/* SPDX-License-Identifier: MIT */
/* Stretches a scene over the photodiodes, in linear light. */

#include "sim/ccd/resampler.h"

#include <algorithm>
#include <cmath>

#include "base/srgb.h"

namespace interline::sim {

Resampler::Resampler(const Scene &scene, unsigned width, unsigned height)
	: scene_(scene), linear_(scene.rgb16.empty() ? 1 << 8 : 1 << 16),
	  across_(makeTaps(scene.width, width)), down_(makeTaps(scene.height, height)),
	  blended_(scene.width), row_(width)
{
	for (unsigned code = 0; code < linear_.size(); code++)
		linear_[code] = linearFromSrgb(code / (linear_.size() - 1.0));
}

/*
 * The mean over a box as wide as a photodiode or as a scene pixel, whichever is larger. That is
 * linear interpolation when stretching, and what a photodiode's area does when shrinking.
 */
std::vector<std::vector<Resampler::Tap>> Resampler::makeTaps(unsigned from, unsigned to)
{
	const double step = double(from) / to;
	const double half = std::max(step, 1.0) / 2;

	std::vector<std::vector<Tap>> taps(to);
	for (unsigned i = 0; i < to; i++) {
		const double start = std::max((i + 0.5) * step - half, 0.0);
		const double end = std::min((i + 0.5) * step + half, double(from));
		for (unsigned source = start; source < end; source++) {
			const double covered =
				std::min(source + 1.0, end) - std::max<double>(source, start);
			taps[i].push_back({ source, float(covered / (end - start)) });
		}
	}
	return taps;
}

template<typename Code>
void Resampler::blend(const std::vector<Code> &codes, const Tap &tap)
{
	const Code *source = &codes[size_t{ tap.source } * scene_.width * 3];
	for (Rgb &pixel : blended_)
		for (float &channel : pixel)
			channel += tap.weight * linear_[*source++];
}

std::span<const Resampler::Rgb> Resampler::row(unsigned y)
{
	std::ranges::fill(blended_, Rgb{});
	for (const Tap &tap : down_[y]) {
		if (scene_.rgb16.empty())
			blend(scene_.rgb, tap);
		else
			blend(scene_.rgb16, tap);
	}

	for (unsigned x = 0; x < row_.size(); x++) {
		Rgb sum = {};
		for (const Tap &tap : across_[x])
			for (unsigned i = 0; i < 3; i++)
				sum[i] += tap.weight * blended_[tap.source][i];
		row_[x] = sum;
	}
	return row_;
}

} /* namespace interline::sim */
