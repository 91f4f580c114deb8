/* SPDX-License-Identifier: MIT */
/* A frame as a raw still: DNG, FITS or PGM, or one frame of a SER video. */

#include "still/files/raw_still.h"

#include <algorithm>

#include "formats/codecs.h"
#include "formats/keywords.h"
#include "pipeline/auto_white_balance.h"
#include "pipeline/colour/colour_model.h"
#include "pipeline/pipeline.h"
#include "pipeline/still.h"

namespace interline {

namespace {

using formats::FileType;

formats::Raster assembled(const Shot &shot)
{
	const pipeline::Source &source = shot.source;
	const pipeline::RawImage raw = pipeline::assembleRaw(source, shot.frame);
	formats::Raster image(raw.size.width, raw.size.height, 1, UINT16_MAX);
	std::copy(raw.samples.begin(), raw.samples.end(), image.samples.begin());

	const auto [corner, size] = raw.active;
	formats::Metadata &metadata = image.metadata = shot.metadata;
	metadata.active = { corner.x, corner.y, size.width, size.height };
	metadata.black.reset();
	/* IRAF and ccdproc want an overscan beside every row, the shielded ones too. */
	if (raw.black.count)
		metadata.black = { raw.black.first, 0, raw.black.count, raw.size.height };
	metadata.mosaic = source.layout.mosaic;
	metadata.blackLevel = raw.blackLevel;
	metadata.whiteLevel = raw.whiteLevel;
	if (source.saturation)
		metadata.whiteLevel = std::min<double>(
			raw.whiteLevel,
			raw.blackLevel + *source.saturation * shot.frame.analogueGain);
	return image;
}

pipeline::WhiteBalance lightIn(const Shot &shot)
{
	pipeline::Pipeline pipeline(shot.source, {});
	return pipeline::AutoWhiteBalance(shot.source).update(pipeline.measure(shot.frame));
}

/* What each filter of an unmixed mosaic gives for grey. */
std::map<Filter, double> neutralOf(const Mosaic &mosaic, const std::vector<ColourMatrix> &colour,
				   const pipeline::WhiteBalance &light)
{
	pipeline::Source source;
	source.layout.mosaic = mosaic;
	source.colour = colour;
	const pipeline::ColourModel model(source);
	const pipeline::ColourModel::Levels levels = model.neutral(light);

	std::map<Filter, double> neutral;
	for (unsigned y = 0; y < mosaic.rows.size(); y++)
		for (unsigned x = 0; x < 2; x++)
			neutral[mosaic.at(x, y).filter] = levels[model.pattern().kindAt(x, y)];
	return neutral;
}

std::string encodeNegative(const Shot &shot, formats::Raster raw,
			   const pipeline::WhiteBalance &light)
{
	const pipeline::Source &source = shot.source;
	const std::string letters = formats::mosaicText(source.layout.mosaic);
	const auto holdsOnly = [&](const char *set) {
		return letters.find_first_not_of(set) == std::string::npos;
	};
	if (holdsOnly("W/"))
		return formats::encodeDng(raw);

	raw.metadata.lightKelvin = light.kelvin;
	raw.metadata.lightRed = light.red;
	raw.metadata.lightBlue = light.blue;
	std::vector<ColourMatrix> &colour = raw.metadata.colour = source.colour;
	if (colour.empty() && holdsOnly("RGB/"))
		colour = pipeline::ColourModel(source).cameraMatrices();
	if (!colour.empty() && holdsOnly("RGBCMY/")) {
		raw.metadata.neutral = neutralOf(source.layout.mosaic, colour, light);
		return formats::encodeDng(raw);
	}

	/* DNG has no way to say that rows were mixed, so other programs get camera colour. */
	formats::Raster image = cameraColour(shot);
	image.metadata.neutral = neutralOf(Mosaic::fromTile("RGGB"), image.metadata.colour, light);
	return formats::encodeDng(image, &raw);
}

/* Only FITS holds fractions and negative numbers. */
formats::Raster samplesOf(const Shot &shot, FileType type)
{
	const bool asStored =
		shot.stored && (type == FileType::Fits ||
				(shot.stored->maxValue && !shot.rounded && shot.offset == 0));
	return asStored ? rawImage(shot) : assembled(shot);
}

/* SER has no margins, and knows only some tiles of 2x2. Any other mosaic gives camera colour. */
formats::Raster videoFrame(const Shot &shot)
{
	if (!formats::serHolds(shot.source.layout.mosaic))
		return cameraColour(shot);
	return formats::cropped(samplesOf(shot, FileType::Ser));
}

} /* namespace */

bool isRawStill(FileType type)
{
	return type == FileType::Dng || type == FileType::Fits || type == FileType::Pgm ||
	       type == FileType::Ser;
}

formats::Raster rawImage(const Shot &shot)
{
	if (!shot.stored)
		return assembled(shot);
	formats::Raster image = *shot.stored;
	image.metadata = shot.metadata;
	return image;
}

formats::Raster cameraColour(const Shot &shot)
{
	using pipeline::Stage;

	pipeline::LinearImage linear = pipeline::developLinear(
		shot.source, shot.frame, { Stage::Black, Stage::Lines, Stage::Demosaic });
	formats::Raster image(linear.size.width, linear.size.height, 3, UINT16_MAX);

	/* A pedestal keeps the noise below black, and the scale keeps the fractions. */
	constexpr double kBlack = 2048;
	const double scale = (UINT16_MAX - kBlack) / linear.whiteLevel;
	std::transform(linear.samples.begin(), linear.samples.end(), image.samples.begin(),
		       [&](float sample) { return kBlack + scale * sample; });

	formats::Metadata &metadata = image.metadata = shot.metadata;
	metadata.active = metadata.black = std::nullopt;
	metadata.blackLevel = kBlack;
	metadata.whiteLevel = UINT16_MAX;
	metadata.colour = std::move(linear.colour);
	return image;
}

void writeRawStill(const Shot &shot, const std::optional<pipeline::WhiteBalance> &light,
		   formats::Destination &destination)
{
	const FileType type = destination.type();
	if (type == FileType::Ser)
		return destination.write(videoFrame(shot));

	formats::Raster image = samplesOf(shot, type);
	if (type == FileType::Dng)
		return destination.file().write(
			encodeNegative(shot, std::move(image), light ? *light : lightIn(shot)));

	/* With no date or number in it, the same samples give the same file, which cmp can then
	 * judge. */
	if (type == FileType::Pgm) {
		image.metadata.date.clear();
		image.metadata.frame.reset();
	}
	destination.file().write(formats::encodeImage(image, type));
}

} /* namespace interline */
