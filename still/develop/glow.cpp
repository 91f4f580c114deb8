/* SPDX-License-Identifier: MIT */
/* The light of the bare sky, between the stars and nebulae. */

#include "still/develop/glow.h"

#include <algorithm>
#include <cmath>

namespace interline {

namespace {

using pipeline::Pattern;
using Levels = Glow::Levels;

struct Blocks {
	unsigned side;
	size_t columns;
	std::vector<Levels> medians; /* row by row */
};

Blocks blocksOf(const LinearImage &plane, const Pattern &pattern)
{
	constexpr unsigned kBlocksDown = 32;

	const auto [width, height] = plane.size;
	const unsigned side =
		std::max<unsigned>(std::min(width, height) / kBlocksDown, Pattern::kRows);
	Blocks blocks{ side, width / side, {} };
	for (unsigned y = 0; y + side <= height; y += side)
		for (unsigned x = 0; x + side <= width; x += side)
			blocks.medians.push_back(mediansIn(plane, pattern, { x, y }, side));
	return blocks;
}

/* The rise for a pixel. It is the median over blocks that are half a frame apart. */
Levels slopeOf(const Blocks &blocks, bool down)
{
	const size_t rows = blocks.medians.size() / blocks.columns;
	const size_t apart = (down ? rows : blocks.columns) / 2;
	const size_t stride = down ? apart * blocks.columns : apart;
	Levels slope{};
	for (size_t kind = 0; apart && kind < slope.size(); kind++) {
		std::vector<double> steps;
		for (size_t i = 0; i + stride < blocks.medians.size(); i++)
			if (down || i % blocks.columns < apart)
				steps.push_back(blocks.medians[i + stride][kind] -
						blocks.medians[i][kind]);
		slope[kind] = median(std::span(steps)) / double(apart * blocks.side);
	}
	return slope;
}

/*
 * A median would be tinted by a nebula that fills half the frame. The bare sky is the brightness
 * that most blocks share, so this is the mean of the tenth of them that lie closest together.
 */
Glow fitGlow(const Blocks &grid, const Levels &across, const Levels &down)
{
	Glow glow{ .across = across, .down = down };
	std::vector<std::pair<double, Levels>> blocks;
	for (size_t i = 0; i < grid.medians.size(); i++) {
		/* The border of a stack is exactly 0, and says nothing of the sky. */
		Levels level = grid.medians[i];
		if (level == Levels{})
			continue;
		const size_t row = i / grid.columns;
		for (size_t kind = 0; kind < level.size(); kind++)
			level[kind] -= glow.at((i % grid.columns + 0.5) * grid.side,
					       (row + 0.5) * grid.side, kind);
		blocks.emplace_back(pipeline::dot(level, Levels{ 1, 1, 1, 1 }), level);
	}
	if (blocks.empty())
		return glow;
	std::ranges::sort(blocks);

	const auto span = [&](size_t first, size_t length) {
		return blocks[first + length - 1].first - blocks[first].first;
	};
	const auto closest = [&](size_t length) {
		size_t found = 0;
		for (size_t i = 1; i + length <= blocks.size(); i++)
			if (span(i, length) < span(found, length))
				found = i;
		return found;
	};
	const size_t half = (blocks.size() + 1) / 2;
	glow.misfit = span(closest(half), half);

	const size_t count = (blocks.size() + 9) / 10;
	const size_t best = closest(count);
	for (size_t i = best; i < best + count; i++)
		for (size_t kind = 0; kind < glow.corner.size(); kind++)
			glow.corner[kind] += blocks[i].second[kind] / count;
	return glow;
}

/* Round a planet it is the sky that is exactly 0: more blocks share that than the glow found. */
bool skyIsBlack(const Blocks &grid, const Glow &glow)
{
	/* Assumed: vignetting and faint nebulae keep most of a real sky within this share. */
	constexpr double kAlike = 0.2;
	constexpr Levels kEach = { 1, 1, 1, 1 };

	const double rise = pipeline::dot(glow.down, kEach) * grid.side;
	const double run = pipeline::dot(glow.across, kEach) * grid.side;
	ptrdiff_t alike = 0;
	for (size_t i = 0; i < grid.medians.size(); i++) {
		const size_t row = i / grid.columns;
		const double due = pipeline::dot(glow.corner, kEach) +
				   (i % grid.columns + 0.5) * run + (row + 0.5) * rise;
		alike += std::abs(pipeline::dot(grid.medians[i], kEach) - due) < kAlike * due;
	}
	return std::ranges::count(grid.medians, Levels{}) > alike;
}

} /* namespace */

Levels mediansIn(const LinearImage &plane, const Pattern &pattern, pipeline::Point corner,
		 unsigned side)
{
	std::array<std::vector<float>, Pattern::kMaxKinds> samples;
	for (unsigned y = corner.y; y < corner.y + side; y++)
		for (unsigned x = corner.x; x < corner.x + side; x++)
			samples[pattern.kindAt(x, y)].push_back(plane.row(y)[x]);

	Levels medians{};
	for (size_t kind = 0; kind < pattern.kinds().size(); kind++)
		medians[kind] = median(std::span(samples[kind]));
	return medians;
}

/* A nebula to one side gives a slope too, but one that fits the rest of the sky no better. */
Glow glowOf(const LinearImage &plane, const Pattern &pattern)
{
	const Blocks grid = blocksOf(plane, pattern);
	const Glow level = fitGlow(grid, {}, {});
	const Glow sloping = fitGlow(grid, slopeOf(grid, false), slopeOf(grid, true));
	const Glow &best = sloping.misfit < level.misfit / 2 ? sloping : level;
	return skyIsBlack(grid, best) ? Glow{} : best;
}

} /* namespace interline */
