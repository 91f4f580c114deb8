/* SPDX-License-Identifier: MIT */
/* Ordinary TIFF images. */

#include "formats/codecs.h"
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

} /* namespace */

Raster decodeTiff(std::string_view bytes)
{
	const TiffFile file(bytes);
	if (!file.list(TIFFTAG_DNGVERSION).empty() ||
	    file.value(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_CFA)
		return decodeDng(file, bytes);
	return upright(readAsStored(file), file.value(TIFFTAG_ORIENTATION));
}

std::string encodeTiff(const Raster &image)
{
	return TiffFile().finish(image,
				 image.channels == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
}

} /* namespace interline::formats */
