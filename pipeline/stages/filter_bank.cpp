/* SPDX-License-Identifier: MIT */
/* All the filters that the general demosaic may need for one source. */

#include "pipeline/stages/stages.h"

#include <set>

namespace interline::pipeline {

namespace {

/* The noises that filters are made for, as designFilter() takes them. */
constexpr std::array kNoises{ 0.004, 0.03, 0.2 };
/* The step between neighbours in a photograph, rms. */
constexpr double kTypicalStep = 0.03 * kWhite;

bool eachFieldSuffices(const Context &context)
{
	const FrameLayout &layout = context.layout();
	if (!layout.interlaced || layout.fieldLines.size() != 2)
		return false;

	for (int parity = 0; parity < 2; parity++) {
		std::set<unsigned> kinds;
		for (int y = parity; y < Pattern::kRows; y += 2)
			kinds.insert(
				{ context.pattern().kindAt(0, y), context.pattern().kindAt(1, y) });
		if (kinds.size() < context.pattern().kinds().size())
			return false;
	}
	return true;
}

} /* namespace */

FilterBank::FilterBank(const Context &context) : separateFields_(eachFieldSuffices(context))
{
	if (context.lines ||
	    (!separateFields_ && (context.pattern().bayer() || context.pattern().monochrome())))
		return;

	for (const double noise : kNoises) {
		for (int place = 0; place < 2 * Pattern::kRows; place++) {
			const int x = place % 2;
			const int y = place / 2;
			Filters &filters = filters_.emplace_back();
			filters.allRows = designFilter(context.colour, x, y, noise);
			for (int parity = 0; parity < 2 && separateFields_; parity++)
				filters.oneField[parity] =
					designFilter(context.colour, x, y, noise, parity);
		}
	}
}

const FilterBank::Filters &FilterBank::at(int x, int y, const Noise &noise) const
{
	/* Too smooth a filter costs less than too noisy a one, so each starts at half its noise. */
	const double ratio = noise.deviationAt(0.18 * kWhite) / kTypicalStep;
	size_t level = 0;
	while (level + 1 < kNoises.size() && 2 * ratio * ratio > kNoises[level + 1])
		level++;
	return filters_[(level * Pattern::kRows + (y & (Pattern::kRows - 1))) * 2 + x];
}

} /* namespace interline::pipeline */
