/* SPDX-License-Identifier: MIT */
/* Writing Digital Negatives. */

#include <algorithm>
#include <cmath>

#include "base/decibels.h"
#include "formats/codecs.h"
#include "formats/dng_parts.h"
#include "formats/keywords.h"

namespace interline::formats {

namespace {

void writeExif(TiffFile &file, const Metadata &metadata)
{
	file.check(TIFFCreateEXIFDirectory(file.get()) == 0);
	file.setList(EXIFTAG_EXIFVERSION, { '0', '2', '3', '0' });
	if (metadata.exposure)
		file.set(EXIFTAG_EXPOSURETIME, *metadata.exposure);
	/* EXIF has no gain but a speed, so 0 dB stands as ISO 100. */
	if (metadata.gain)
		file.setList(EXIFTAG_ISOSPEEDRATINGS,
			     { std::round(100 * fromDecibels(*metadata.gain)) });
	if (std::string date = metadata.date.substr(0, 19); !date.empty()) {
		std::replace(date.begin(), date.end(), '-', ':');
		std::replace(date.begin(), date.end(), 'T', ' ');
		file.set(EXIFTAG_DATETIMEORIGINAL, date.c_str());
	}

	uint64_t offset = 0;
	file.check(TIFFWriteCustomDirectory(file.get(), &offset));
	TIFFFreeDirectory(file.get());
	file.check(TIFFCreateDirectory(file.get()) == 0);
	file.set(TIFFTAG_EXIFIFD, offset);
}

/*
 * The colour planes; none for monochrome. LibRaw ignores the matrices unless the first plane
 * adds to red, which among complementary filters yellow does.
 */
std::vector<Filter> planesOf(const Raster &image)
{
	const std::optional<Mosaic> &mosaic = image.metadata.mosaic;
	const std::string used = image.channels == 3 ? "RGB" : mosaic ? mosaicText(*mosaic) : "";
	std::vector<Filter> planes;
	for (const char letter : std::string_view("RYMGBCW"))
		if (used.find(letter) != std::string::npos)
			planes.push_back(Filter(letter));
	if (planes.size() == 1)
		planes.clear();
	return planes;
}

void setMosaic(TiffFile &file, const Mosaic &mosaic, const std::vector<Filter> &planes)
{
	const auto code = [](Filter filter) {
		return double(dng::kFilterCodes.find(char(filter)));
	};
	std::vector<double> pattern;
	for (const auto &row : mosaic.rows)
		pattern.insert(pattern.end(), { code(row[0].filter), code(row[1].filter) });
	/* Many readers know a Bayer pattern only as two rows. */
	while (pattern.size() % 8 == 0 &&
	       std::equal(pattern.begin() + pattern.size() / 2, pattern.end(), pattern.begin()))
		pattern.resize(pattern.size() / 2);

	std::vector<double> colours(planes.size());
	std::transform(planes.begin(), planes.end(), colours.begin(), code);
	file.setList(TIFFTAG_CFAREPEATPATTERNDIM, { pattern.size() / 2.0, 2 });
	file.setList(TIFFTAG_CFAPATTERN, pattern);
	file.setList(TIFFTAG_CFAPLANECOLOR, colours);
	file.set(TIFFTAG_CFALAYOUT, 1);
}

std::vector<double> edges(const Area &area)
{
	return { double(area.y), double(area.x), double(area.y + area.height),
		 double(area.x + area.width) };
}

void setGeometry(TiffFile &file, const Raster &image)
{
	const Metadata &metadata = image.metadata;
	const Area active = image.activeArea();
	file.setList(TIFFTAG_ACTIVEAREA, edges(active));
	file.setList(TIFFTAG_DEFAULTCROPORIGIN, { 0, 0 });
	file.setList(TIFFTAG_DEFAULTCROPSIZE, { double(active.width), double(active.height) });
	if (metadata.black)
		file.setList(TIFFTAG_MASKEDAREAS, edges(*metadata.black));

	/* The longer side of a pixel is stretched, so that no detail is lost. */
	const double aspect = metadata.pixelHeight.value_or(1) / metadata.pixelWidth.value_or(1);
	file.setList(TIFFTAG_DEFAULTSCALE, { std::max(1 / aspect, 1.0), std::max(aspect, 1.0) });
}

void setLevels(TiffFile &file, const Raster &image)
{
	const Metadata &metadata = image.metadata;
	const double white = std::round(metadata.whiteLevel.value_or(image.maxValue));
	file.setList(TIFFTAG_BLACKLEVELREPEATDIM, { 1, 1 });
	file.setList(TIFFTAG_BLACKLEVEL,
		     std::vector(image.channels, metadata.blackLevel.value_or(0)));
	file.setList(TIFFTAG_WHITELEVEL, std::vector(image.channels, white));
	if (metadata.digitalGain)
		file.set(TIFFTAG_BASELINEEXPOSURE, *metadata.digitalGain / toDecibels(2));
}

void setMatrix(TiffFile &file, const dng::MatrixTags &tags, const ColourMatrix &matrix,
	       const std::vector<Filter> &planes)
{
	/* By custom, the strongest plane gives 1 for D50's white. */
	std::vector<double> values;
	double strongest = 0;
	for (const Filter plane : planes) {
		const std::array<double, 3> &row = matrix.fromXyz.at(plane);
		values.insert(values.end(), row.begin(), row.end());
		strongest = std::max(strongest, 0.9642 * row[0] + row[1] + 0.8249 * row[2]);
	}
	for (double &value : values)
		value /= strongest;

	const auto nearer = [&](const dng::Illuminant &a, const dng::Illuminant &b) {
		return std::abs(a.kelvin - matrix.kelvin) < std::abs(b.kelvin - matrix.kelvin);
	};
	file.setList(tags.matrix, values);
	file.set(tags.illuminant,
		 std::min_element(std::begin(dng::kIlluminants),
				  std::begin(dng::kIlluminants) + dng::kExactIlluminants, nearer)
			 ->code);
}

void setColour(TiffFile &file, const Metadata &metadata, const std::vector<Filter> &planes)
{
	if (!metadata.colour.empty())
		setMatrix(file, dng::kMatrixTags[0], metadata.colour.front(), planes);
	if (metadata.colour.size() > 1)
		setMatrix(file, dng::kMatrixTags[1], metadata.colour.back(), planes);
	if (metadata.neutral.empty())
		return;

	std::vector<double> neutral(planes.size());
	for (size_t i = 0; i < planes.size(); i++)
		neutral[i] = metadata.neutral.at(planes[i]);
	const double strongest = *std::max_element(neutral.begin(), neutral.end());
	for (double &value : neutral)
		value /= strongest;
	file.setList(TIFFTAG_ASSHOTNEUTRAL, neutral);
}

void setNames(TiffFile &file, const Metadata &metadata)
{
	const std::string model = metadata.sensor.empty() ? "unknown" : metadata.sensor;
	file.set(TIFFTAG_MAKE, "Interline");
	file.set(TIFFTAG_MODEL, model.c_str());
	file.set(TIFFTAG_UNIQUECAMERAMODEL, ("Interline " + model).c_str());
	if (!metadata.object.empty())
		file.set(TIFFTAG_IMAGEDESCRIPTION, metadata.object.c_str());
	if (!metadata.observer.empty())
		file.set(TIFFTAG_ARTIST, metadata.observer.c_str());
}

} /* namespace */

std::string encodeDng(const Raster &image, const Raster *original)
{
	TiffFile file;
	writeExif(file, image.metadata);
	file.set(TIFFTAG_SUBFILETYPE, 0);
	file.setList(TIFFTAG_DNGVERSION, { 1, 4, 0, 0 });
	file.setList(TIFFTAG_DNGBACKWARDVERSION, { 1, 1, 0, 0 });
	setNames(file, image.metadata);
	setGeometry(file, image);
	setLevels(file, image);

	const std::vector<Filter> planes = planesOf(image);
	const bool isMosaic = image.channels == 1 && !planes.empty();
	if (isMosaic)
		setMosaic(file, *image.metadata.mosaic, planes);
	if (!planes.empty())
		setColour(file, image.metadata, planes);

	file.setBytes(TIFFTAG_DNGPRIVATEDATA,
		      std::string(dng::kPrivateName) + keywordComments(image.metadata));
	if (original)
		file.setBytes(dng::kOriginalTag, encodePnm(*original));
	return file.finish(image, isMosaic ? PHOTOMETRIC_CFA : dng::kLinearRaw);
}

} /* namespace interline::formats */
