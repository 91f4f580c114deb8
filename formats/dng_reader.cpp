/* SPDX-License-Identifier: MIT */
/* Reading Digital Negatives. */

#include <cmath>

#include "base/decibels.h"
#include "base/error.h"
#include "formats/codecs.h"
#include "formats/dng_parts.h"
#include "formats/keywords.h"

namespace interline::formats {

namespace {

constexpr uint32_t kBaselineExposureOffset = 51109;

/* Our keywords, if we wrote the file. */
std::string privateKeywords(const TiffFile &file)
{
	const std::string text = file.bytes(TIFFTAG_DNGPRIVATEDATA);
	return text.starts_with(dng::kPrivateName) ? text.substr(dng::kPrivateName.size()) : "";
}

/* By how much the camera's maker wants the picture brightened, in dB. */
std::optional<double> baselineGain(const TiffFile &file)
{
	double stops = 0;
	for (const uint32_t tag : { uint32_t{ TIFFTAG_BASELINEEXPOSURE }, kBaselineExposureOffset })
		if (const std::vector<double> values = file.list(tag); !values.empty())
			stops += values[0];
	return std::isnormal(stops) ? std::optional(stops * toDecibels(2)) : std::nullopt;
}

bool isRaw(const TiffFile &file)
{
	const unsigned photometric = file.value(TIFFTAG_PHOTOMETRIC);
	return file.value(TIFFTAG_SUBFILETYPE) == 0 &&
	       (photometric == PHOTOMETRIC_CFA || photometric == dng::kLinearRaw);
}

/* Most programs put a preview first, and the raw image below it or after it. */
void findRawDirectory(const TiffFile &file)
{
	uint16_t count = 0;
	uint64_t *offsets = nullptr;
	TIFFGetField(file.get(), TIFFTAG_SUBIFD, &count, &offsets);
	for (const uint64_t offset : std::vector(offsets, offsets + count))
		if (!isRaw(file))
			file.check(TIFFSetSubDirectory(file.get(), offset));
	while (!isRaw(file))
		if (!TIFFReadDirectory(file.get()))
			throw InputError("the DNG holds no raw image");
}

std::vector<Filter> filtersOf(const std::vector<double> &codes)
{
	std::vector<Filter> filters;
	for (const double code : codes) {
		if (code >= dng::kFilterCodes.size())
			throw InputError("its mosaic has a filter of unknown colour");
		filters.push_back(Filter(dng::kFilterCodes[size_t(code)]));
	}
	return filters;
}

Mosaic readMosaic(const TiffFile &file)
{
	const std::vector<double> size = file.list(TIFFTAG_CFAREPEATPATTERNDIM);
	const std::vector<Filter> filters = filtersOf(file.list(TIFFTAG_CFAPATTERN));
	if (size.size() != 2 || size[1] != 2 || filters.empty() || filters.size() != 2 * size[0])
		throw InputError("its mosaic is missing, or does not repeat every two columns");

	Mosaic mosaic;
	for (size_t i = 0; i < filters.size(); i += 2)
		mosaic.rows.push_back({ { { filters[i], {} }, { filters[i + 1], {} } } });
	return mosaic;
}

Area areaOf(const double *edges)
{
	const auto at = [&](unsigned i) { return unsigned(edges[i]); };
	return { at(1), at(0), at(3) - at(1), at(2) - at(0) };
}

void readAreas(const TiffFile &file, Raster &image)
{
	Metadata &metadata = image.metadata;
	if (const std::vector<double> edges = file.list(TIFFTAG_ACTIVEAREA); edges.size() == 4)
		metadata.active = areaOf(edges.data());

	/* Of the masked areas, the widest that lies beside every row of the picture. */
	const Area active = image.activeArea();
	const std::vector<double> masked = file.list(TIFFTAG_MASKEDAREAS);
	for (size_t i = 0; i + 4 <= masked.size(); i += 4) {
		const Area area = areaOf(&masked[i]);
		if (area.y <= active.y && area.y + area.height >= active.y + active.height &&
		    area.width > metadata.black.value_or(Area{}).width)
			metadata.black = area;
	}

	const std::vector<double> scale = file.list(TIFFTAG_DEFAULTSCALE);
	if (scale.size() == 2 && !metadata.pixelWidth) {
		metadata.pixelWidth = scale[0];
		metadata.pixelHeight = scale[1];
	}
}

/* The border is there for the demosaic of programs that cannot mirror an edge. */
void applyDefaultCrop(const TiffFile &file, Raster &image)
{
	const Area active = image.activeArea();
	std::vector<double> origin = file.list(TIFFTAG_DEFAULTCROPORIGIN);
	const std::vector<double> size = file.list(TIFFTAG_DEFAULTCROPSIZE);
	origin.resize(2);
	if (size.size() != 2)
		return;
	/* Both may have fractions, which are cut off. */
	if (!(origin[0] >= 0 && origin[1] >= 0 && size[0] >= 1 && size[1] >= 1 &&
	      origin[0] + size[0] < active.width + 1 && origin[1] + size[1] < active.height + 1)) {
		image.warnings.emplace_back(
			"the DefaultCrop is outside the picture, and is not applied");
		return;
	}

	const Area crop{ unsigned(origin[0]), unsigned(origin[1]), unsigned(size[0]),
			 unsigned(size[1]) };
	Metadata &metadata = image.metadata;
	metadata.active = { active.x + crop.x, active.y + crop.y, crop.width, crop.height };
	if (metadata.mosaic)
		metadata.mosaic = shifted(*metadata.mosaic, crop.x, crop.y);
}

/* In the order of the specification's processing model. */
void correct(const TiffFile &file, Raster &image)
{
	if (!image.contains(image.activeArea()))
		throw InputError("the active area that the file states is outside the image");
	dng::runOpcodes(file, 1, image);
	dng::readLevels(file, image);
	dng::runOpcodes(file, 2, image);
	dng::runOpcodes(file, 3, image);
	applyDefaultCrop(file, image);
	dng::nameUnusedTags(file, image.warnings);
}

std::optional<double> readExposure(const TiffFile &file)
{
	uint64_t exif = 0;
	TIFFGetField(file.get(), TIFFTAG_EXIFIFD, &exif);
	if (!exif || !TIFFReadEXIFDirectory(file.get(), exif))
		return std::nullopt;
	const std::vector<double> time = file.list(EXIFTAG_EXPOSURETIME);
	return time.empty() ? std::nullopt : std::optional(time[0]);
}

} /* namespace */

/* What describes the camera stays in the first directory. */
Raster decodeDng(const TiffFile &first, std::string_view bytes)
{
	const std::string ours = privateKeywords(first);
	if (const std::string original = first.bytes(dng::kOriginalTag);
	    !ours.empty() && original.starts_with("P5"))
		return decodePnm(original);

	const TiffFile file(bytes);
	findRawDirectory(file);
	const bool isMosaic = file.value(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_CFA;
	const unsigned channels = file.value(TIFFTAG_SAMPLESPERPIXEL);
	if (channels != 1 && (isMosaic || channels != 3))
		throw InputError("only DNG of one or three samples to a pixel is read");

	Raster image = readTiffSamples(file, channels);
	Metadata &metadata = image.metadata;
	metadata = metadataFromComments(ours);
	metadata.format = Metadata::Format::Dng;
	metadata.orientation = first.value(TIFFTAG_ORIENTATION);
	if (!metadata.digitalGain)
		metadata.digitalGain = baselineGain(first);
	dng::nameUnusedTags(first, image.warnings);
	if (channels == 1)
		metadata.mosaic = isMosaic ? readMosaic(file) : Mosaic::fromTile("WWWW");
	readAreas(file, image);
	correct(file, image);

	const std::vector<Filter> planes = filtersOf(file.list(TIFFTAG_CFAPLANECOLOR));
	dng::readColour(first, planes.empty() ? filtersOf({ 0, 1, 2 }) : planes, metadata);
	if (!metadata.exposure)
		metadata.exposure = readExposure(first);
	return image;
}

} /* namespace interline::formats */
