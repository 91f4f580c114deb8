/* SPDX-License-Identifier: MIT */
/* Reading ordinary TIFF images. */

#include "formats/codecs.h"
#include "formats/keywords.h"
#include "formats/tiff_file.h"

namespace interline::formats {

namespace {

/* libtiff converts palettes, YCbCr, CMYK and the like, to 8 bits. */
Raster readConverted(const TiffFile &file)
{
	Raster image(file.value(TIFFTAG_IMAGEWIDTH), file.value(TIFFTAG_IMAGELENGTH), 3, 255);
	std::vector<uint32_t> pixels(size_t{ image.width } * image.height);
	file.check(TIFFReadRGBAImageOriented(file.get(), image.width, image.height, pixels.data(),
					     file.value(TIFFTAG_ORIENTATION), 1));
	for (size_t i = 0; i < image.samples.size(); i++)
		image.samples[i] = pixels[i / 3] >> (i % 3 * 8) & 0xff;
	return image;
}

Raster readAsStored(const TiffFile &file)
{
	const unsigned photometric = file.value(TIFFTAG_PHOTOMETRIC);
	if (photometric > PHOTOMETRIC_RGB)
		return readConverted(file);

	Raster image = readTiffSamples(file, photometric == PHOTOMETRIC_RGB ? 3 : 1);
	if (photometric == PHOTOMETRIC_MINISWHITE && image.maxValue)
		for (float &sample : image.samples)
			sample = image.maxValue - sample;
	return image;
}

void readDescription(const TiffFile &file, Raster &image)
{
	const char *text = nullptr;
	if (!TIFFGetField(file.get(), TIFFTAG_IMAGEDESCRIPTION, &text) || !text)
		return;

	const std::string_view description = text;
	if (description.starts_with("ImageJ=") &&
	    description.find("\nimages=") != description.npos &&
	    description.find("\nimages=1\n") == description.npos)
		image.warnings.emplace_back("it is a stack, of which only the first page is read");

	/* Only a mosaic's keywords tell how to develop it. */
	if (Metadata metadata = metadataFromComments(description);
	    metadata.mosaic && image.channels == 1)
		image.metadata = std::move(metadata);
}

} /* namespace */

Raster decodeTiff(std::string_view bytes)
{
	const TiffFile file(bytes);
	if (!file.list(TIFFTAG_DNGVERSION).empty() ||
	    file.value(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_CFA)
		return decodeDng(file, bytes);
	Raster image = upright(readAsStored(file), file.value(TIFFTAG_ORIENTATION));
	readDescription(file, image);
	return image;
}

} /* namespace interline::formats */
