/* SPDX-License-Identifier: MIT */
/* The part of the sensor that a size shows, and the cheapest way to it. */

#include "pipeline/output/route.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

namespace {

/* Shapes that differ by less than this share are the same, and nothing is cut off. */
constexpr double kSameShape = 0.02;
/* A size with this share of the columns that it could show, or more, is cut out and not scaled. */
constexpr double kNearlyWhole = 0.9;
/* A mosaic that shrinks by less saves little, and its colour would lose detail for nothing. */
constexpr double kLeastShrink = 1.15;

Extent middle(Extent whole, double share)
{
	if (share > 1 - kSameShape)
		return whole;
	return { whole.start + whole.length * (1 - share) / 2, whole.length * share };
}

/* Likewise, but from an even column or row, so that pixels and their chroma stay as they are. */
Extent cut(Extent whole, double length)
{
	return { whole.start + 2 * std::floor((whole.length - length) / 4), length };
}

/* A mode may read fewer rows than the sensor has, so the part is moved inside. */
Extent part(Extent whole, double from, double length)
{
	const double kept = std::min(length, whole.length);
	return { std::max(whole.start, std::min(from, whole.start + whole.length - kept)), kept };
}

struct Shown {
	Extent across;
	Extent down;
};

Shown shownOf(const FrameLayout &layout, Size size, const std::optional<Rectangle> &crop)
{
	Extent across{ 0, double(layout.width()) };
	Extent down{ layout.top, layout.bottom - layout.top };
	if (crop) {
		across = part(across, crop->corner.x, crop->size.width);
		down = part(down, crop->corner.y, crop->size.height);
	} else if (size == nativeSize(layout) || size == Size{ layout.width(), layout.height() }) {
		/* These two sizes show everything, whatever the shape of their pixels. */
		return { across, down };
	}
	const double wider =
		(down.length * layout.rowAspect * size.width) / (across.length * size.height);
	const Shown inShape{ middle(across, wider), middle(down, 1 / wider) };

	const double share = size.width / inShape.across.length;
	const double rows = size.height / layout.rowAspect;
	const bool squareColumns = nativeSize(layout).width == layout.width();
	if (!crop && squareColumns && share >= kNearlyWhole && share <= 1 && rows <= down.length)
		return { cut(across, size.width), cut(down, rows) };
	return inShape;
}

std::vector<double> rowPositions(const Context &context, int step)
{
	/* The demosaic gives the upper of two mixed rows. */
	const double offset = context.pattern().mixed() ? 0.5 : 0;
	std::vector<double> positions;
	for (const FrameLayout::PictureLine &line : context.layout().picture)
		positions.push_back(line.centre - offset);

	/* A half-lit line was only made up, so the picture ends before it. */
	if (step == 1 && context.layout().picture.back().halfLit)
		positions.pop_back();
	return positions;
}

Route cheapest(const Context &context, const Config &config, const std::optional<Rectangle> &crop)
{
	const FrameLayout &layout = context.layout();
	const Size size = config.size;
	const VideoShape shape = VideoShape::of(layout, config);
	const Shown shown = shownOf(layout, size, crop);
	Placement across{ Placement::plain(layout.width()).positions, shown.across };
	const Placement down{ rowPositions(context, shape.rowStep), shown.down };

	const double shrinkAcross = shown.across.length / size.width;
	const double shrinkDown =
		layout.height() * shown.down.length / (layout.bottom - layout.top) / size.height;
	const double growth = 1 / (shrinkAcross * shrinkDown);
	const bool early = context.fastBayer(config) && shape.rowStep == 1;

	if (early && std::min(shrinkAcross, shrinkDown) >= 2 && layout.width() >= 2 * kMinSide) {
		across.positions.resize(layout.width() & ~1);
		return { .binned = true,
			 .noiseShare = 0.5,
			 .video = { across.paired(), down.paired(), size, shape },
			 .growth = 4 * growth };
	}
	if (!early || shrinkAcross < kLeastShrink ||
	    std::min<size_t>({ size.width, size.height, down.positions.size() }) < kMinSide)
		return { .video = { across, down, size, shape }, .growth = growth };

	if (shrinkDown >= kLeastShrink)
		return { .mosaic = Resampling(across, down, size, context.pattern()),
			 .noiseShare = std::sqrt(growth),
			 .video = { Placement::plain(size.width), Placement::plain(size.height),
				    size, shape },
			 .growth = 1 };

	/* The fast modes read few rows. Those are narrowed first, and made into more at the end. */
	const unsigned rows = down.positions.size();
	return { .mosaic = Resampling(across, Placement::plain(rows), { size.width, rows },
				      context.pattern()),
		 .noiseShare = std::sqrt(1 / shrinkAcross),
		 .video = { Placement::plain(size.width), down, size, shape },
		 .growth = 1 / shrinkDown };
}

} /* namespace */

Route Route::to(const Context &context, const Config &config, const std::optional<Rectangle> &crop)
{
	Route route = cheapest(context, config, crop);
	route.tiled = context.fastBayer(config) && context.stages.has(Stage::Tone) &&
		      !route.binned && route.video.top && route.video.shape.halvedChroma;
	return route;
}

} /* namespace interline::pipeline */
