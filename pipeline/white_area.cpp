/* SPDX-License-Identifier: MIT */
/* The white balance that makes an area of a picture white. */

#include "pipeline/white_area.h"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

#include "base/error.h"
#include "pipeline/colour/white.h"
#include "pipeline/origin.h"

namespace interline::pipeline {

namespace {

/* Whole tiles, one at the least, that cover a stretch of the `size` columns or rows. */
struct TileRange {
	TileRange(unsigned from, unsigned to, unsigned side, unsigned size)
		: end(std::min(std::max(from, to) / side + 1, size / side)),
		  first(std::min(std::min(from, to) / side, end - 1))
	{
	}

	unsigned count() const { return end - first; }

	unsigned end;
	unsigned first;
};

struct TileSum {
	ColourModel::Levels sums{};
	ColourModel::Levels counts{};
	bool clipped = false;
};

/* The mean of each kind of sample in DN, after the corrections, over tiles that have not clipped.
 */
ColourModel::Levels meanOfTiles(const Context &context, const FrontEnd &frontEnd, TileRange across,
				TileRange down)
{
	const Analysis &analysis = context.analysis;
	const unsigned period = context.pattern().period();
	Chain chain(context.layout().width());
	const PlaneOf<float> levels = addExactLevels(chain, context, frontEnd.fixed());
	chain.finish({ levels });
	chain.start(down.first * period);

	std::vector<uint16_t> raw(context.layout().width());
	std::vector<TileSum> tiles(across.count());
	TileSum all;
	size_t good = 0;
	for (unsigned y = down.first * period; y < down.end * period; y++) {
		chain.advanceTo(y);
		const Row<float> row = levels.row(y);
		analysis.reader().readPicture(y, raw.data());
		const double clip = analysis.black(y) + Meter::kClipping * analysis.range();
		for (unsigned x = 2 * across.first; x < 2 * across.end; x++) {
			TileSum &tile = tiles[x / 2 - across.first];
			const unsigned kind = context.pattern().kindAt(x, y);
			tile.sums[kind] += *row.at(x);
			tile.counts[kind]++;
			tile.clipped |= raw[x] >= clip;
		}
		if ((y + 1) % period)
			continue;

		for (TileSum &tile : tiles) {
			for (size_t kind = 0; kind < all.sums.size() && !tile.clipped; kind++) {
				all.sums[kind] += tile.sums[kind];
				all.counts[kind] += tile.counts[kind];
			}
			good += !tile.clipped;
			tile = {};
		}
	}

	/* What is left of an area that has mostly clipped is its dirt and its darkest noise. */
	if (2 * good <= tiles.size() * down.count())
		throw InputError("what is to be white is overexposed");
	for (size_t kind = 0; kind < context.pattern().kinds().size(); kind++)
		all.sums[kind] /= all.counts[kind];
	return all.sums;
}

} /* namespace */

void checkArea(const Rectangle &area, Size picture)
{
	const auto [corner, size] = area;
	if (!size.width || !size.height || uint64_t{ corner.x } + size.width > picture.width ||
	    uint64_t{ corner.y } + size.height > picture.height)
		throw InputError(fmt::format("the area {}x{}+{}+{} is not within the {}x{} picture",
					     size.width, size.height, corner.x, corner.y,
					     picture.width, picture.height));
}

WhiteBalance whiteOfArea(const Context &context, const FrontEnd &frontEnd, const Route &route,
			 const Rectangle &area)
{
	/* Assumed: below this, an error of a DN or two in the black level would tint the picture.
	 */
	constexpr double kDarkestWhite = 20;

	const Pattern &pattern = context.pattern();
	if (pattern.monochrome())
		return {};

	const auto [corner, size] = area;
	const Point from = originOf(corner, route);
	const Point to = originOf({ corner.x + size.width - 1, corner.y + size.height - 1 }, route);
	const ColourModel::Levels white = meanOfTiles(
		context, frontEnd, { from.x, to.x, 2, context.layout().width() },
		{ from.y, to.y, unsigned(pattern.period()), context.layout().height() });

	if (!(std::ranges::max(white) >= kDarkestWhite))
		throw InputError("what is to be white is too dark to have a colour");
	if (const std::optional<WhiteBalance> light = lightOfWhite(context.colour, white))
		return *light;
	throw InputError("what is to be white is too strongly coloured");
}

} /* namespace interline::pipeline */
