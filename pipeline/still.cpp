/* SPDX-License-Identifier: MIT */
/* Linear data from one frame, for raw files and measurement. */

#include "pipeline/still.h"

#include <algorithm>

#include "pipeline/stages/front_end.h"

namespace interline::pipeline {

namespace {

/* Exact, except that a repaired pixel has the precision of a level. */
void developMosaic(const Context &context, const FrontEnd &frontEnd, LinearImage &image)
{
	Chain chain(image.size.width);
	const PlaneOf<float> exact = addExactLevels(chain, context, frontEnd.fixed());
	const Plane levels = addLevels(chain, context, frontEnd.fixed());
	const Plane repaired = frontEnd.repaired(chain, levels);
	chain.finish({ exact, levels, repaired });

	chain.start(0);
	float *sample = image.samples.data();
	for (unsigned y = 0; y < image.size.height; y++) {
		chain.advanceTo(y);
		const Row<float> exactRow = exact.row(y);
		const Row<Sample> before = levels.row(y);
		const Row<Sample> after = repaired.row(y);
		for (unsigned x = 0; x < image.size.width; x++)
			*sample++ = *before.at(x) == *after.at(x)
					    ? *exactRow.at(x)
					    : *after.at(x) /
						      context.scale[context.pattern().kindAt(x, y)];
	}
}

/* Levels have 13 bits, so a frame that uses little of a 16-bit range gets a smaller one. */
double rangeInUse(const Analysis &analysis, double range)
{
	std::vector<uint16_t> line(analysis.reader().layout().width());
	uint16_t peak = 0;
	for (unsigned y = 0; y < analysis.reader().layout().height(); y++) {
		analysis.reader().readPicture(y, line.data());
		peak = std::max(peak, std::ranges::max(line));
	}

	/* A flat field may yet raise the peak, so it keeps a stop of room. */
	while (range > kWhite && 4.0 * peak < range)
		range /= 2;
	return range;
}

void developColour(const Context &context, const FrontEnd &frontEnd, Quality quality, double range,
		   LinearImage &image)
{
	Chain chain(image.size.width);
	const Plane mosaic = frontEnd.repaired(chain, addLevels(chain, context, frontEnd.fixed()));
	const ColourPlanes planes = frontEnd.colour(chain, mosaic, quality, Scan::Progressive);
	chain.finish({ planes.green, planes.redLessGreen, planes.blueLessGreen });

	chain.start(0);
	const double perLevel = range / kWhite;
	float *sample = image.samples.data();
	for (unsigned y = 0; y < image.size.height; y++) {
		chain.advanceTo(y);
		const Row<Sample> greens = planes.green.row(y);
		const Row<Sample> reds = planes.redLessGreen.row(y);
		const Row<Sample> blues = planes.blueLessGreen.row(y);
		for (unsigned x = 0; x < image.size.width; x++) {
			const double green = *greens.at(x);
			const Vector3 camera{ green + *reds.at(x), green, green + *blues.at(x) };
			for (const double level : context.toSrgb *camera)
				*sample++ = level * perLevel;
		}
	}
}

} /* namespace */

RawImage assembleRaw(const Source &source, const Frame &frame)
{
	source.check();
	const FrameLayout &layout = source.layout;
	LineReader reader(source);
	reader.start(frame);
	BlackLevel black(layout, reader.pedestal() + source.blackLevel);
	black.measure(reader);

	const FrameLayout::Columns dark = layout.black.count ? layout.black : layout.active;
	const unsigned first = std::min(layout.active.first, dark.first);
	const unsigned end =
		std::max(layout.active.first + layout.active.count, dark.first + dark.count);
	std::vector<FrameLayout::Line> lines = layout.shielded;
	for (const FrameLayout::PictureLine &line : layout.picture)
		lines.push_back(line.source);

	RawImage raw{ .size = { end - first, unsigned(lines.size()) },
		      .active = { { layout.active.first - first, unsigned(layout.shielded.size()) },
				  { layout.width(), layout.height() } },
		      .black = { dark.first - first, layout.black.count },
		      .blackLevel = black.mean(),
		      .whiteLevel = reader.clipLevel() };
	raw.samples.resize(raw.size.width * lines.size());
	for (size_t y = 0; y < lines.size(); y++)
		reader.read(lines[y], { first, raw.size.width }, &raw.samples[y * raw.size.width]);
	return raw;
}

LinearImage developLinear(const Source &source, const Frame &frame, Stages stages, Quality quality,
			  const WhiteBalance &whiteBalance)
{
	Context context(source, stages);
	const FrontEnd frontEnd(context, source.calibration);
	context.analysis.measure(frame);
	context.controls.whiteBalance = whiteBalance;

	const bool colour = stages.has(Stage::Demosaic) && !context.pattern().monochrome();
	const bool balanced = stages.has(Stage::Colour);
	const double full =
		context.analysis.reader().clipLevel() - context.analysis.statistics().blackLevel;
	LinearImage image{ .size = { source.layout.width(), source.layout.height() },
			   .channels = colour ? 3U : 1U,
			   .whiteLevel =
				   balanced ? context.analysis.range() : std::max(1.0, full) };
	image.samples.resize(size_t(image.size.width) * image.size.height * image.channels);
	const double range = colour && !balanced ? rangeInUse(context.analysis, image.whiteLevel)
						 : image.whiteLevel;
	context.expose(range);

	if (colour)
		developColour(context, frontEnd, quality, range, image);
	else
		developMosaic(context, frontEnd, image);
	if (colour && !balanced)
		image.colour = context.colour.cameraMatrices();
	return image;
}

} /* namespace interline::pipeline */
