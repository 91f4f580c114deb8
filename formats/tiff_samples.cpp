/* SPDX-License-Identifier: MIT */
/* A TIFF directory's samples, in any depth and arrangement. */

#include <algorithm>
#include <cstring>

#include <fmt/core.h>

#include "base/error.h"
#include "formats/codecs.h"
#include "formats/tiff_file.h"

namespace interline::formats {

namespace {

/* A strip is a tile as wide as the image. */
struct Tiling {
	explicit Tiling(const TiffFile &file)
		: tiled(TIFFIsTiled(file.get())),
		  planar(file.value(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE),
		  width(file.value(tiled ? TIFFTAG_TILEWIDTH : TIFFTAG_IMAGEWIDTH)),
		  height(tiled ? file.value(TIFFTAG_TILELENGTH)
			       : std::min(file.value(TIFFTAG_ROWSPERSTRIP),
					  file.value(TIFFTAG_IMAGELENGTH))),
		  samplesPerPixel(planar ? 1 : file.value(TIFFTAG_SAMPLESPERPIXEL)),
		  bits(file.value(TIFFTAG_BITSPERSAMPLE)), format(file.value(TIFFTAG_SAMPLEFORMAT))
	{
		checkSize(width, height);
		const bool whole = format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_VOID;
		const bool known = (whole && bits >= 1 && bits <= 16) ||
				   (format == SAMPLEFORMAT_INT && bits == 16) ||
				   (format == SAMPLEFORMAT_IEEEFP && bits == 32);
		if (!known || samplesPerPixel > 4)
			throw InputError(fmt::format("it has {} samples of {} bits to a pixel; up "
						     "to 4 are read, of up to "
						     "16 bits or as 32-bit floats",
						     samplesPerPixel, bits));
	}

	size_t rowSamples() const { return size_t{ width } * samplesPerPixel; }
	size_t rowBytes() const { return (rowSamples() * bits + 7) / 8; }

	bool tiled;
	bool planar;
	unsigned width;
	unsigned height;
	unsigned samplesPerPixel;
	unsigned bits;
	unsigned format;
};

template<typename T>
float sampleAs(const uint8_t *row, size_t index)
{
	T value;
	std::memcpy(&value, row + index * sizeof(T), sizeof(T));
	return value;
}

/* libtiff gives whole words in the host's order. Other depths are packed, highest bit first. */
float sampleAt(const Tiling &tiling, const uint8_t *row, size_t index)
{
	if (tiling.bits == 32)
		return sampleAs<float>(row, index);
	if (tiling.bits == 16)
		return tiling.format == SAMPLEFORMAT_INT ? sampleAs<int16_t>(row, index)
							 : sampleAs<uint16_t>(row, index);

	const size_t bit = index * tiling.bits;
	const uint8_t *at = row + bit / 8;
	const uint32_t window = at[0] << 16 | at[1] << 8 | at[2];
	return window >> (24 - tiling.bits - bit % 8) & ((1U << tiling.bits) - 1);
}

std::vector<float> readTile(const TiffFile &file, const Tiling &tiling, unsigned index, size_t rows)
{
	const tmsize_t size = rows * tiling.rowBytes();
	/* sampleAt() looks two bytes ahead. */
	std::vector<uint8_t> bytes(size + 2);
	const auto read = tiling.tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
	file.check(read(file.get(), index, bytes.data(), size) == size);

	std::vector<float> samples;
	samples.reserve(rows * tiling.rowSamples());
	for (size_t y = 0; y < rows; y++)
		for (size_t i = 0; i < tiling.rowSamples(); i++)
			samples.push_back(sampleAt(tiling, &bytes[y * tiling.rowBytes()], i));
	return samples;
}

/* In raw data, JPEG means the lossless kind, which libtiff does not decode. */
std::vector<float> readLosslessTile(const TiffFile &file, const Tiling &tiling, unsigned index,
				    size_t rows)
{
	const uint64_t size = TIFFGetStrileByteCount(file.get(), index);
	if (size > TIFFGetSizeProc(file.get())(TIFFClientdata(file.get())))
		throw InputError("the file is cut short");

	std::string bytes(size, '\0');
	const auto read = tiling.tiled ? TIFFReadRawTile : TIFFReadRawStrip;
	file.check(read(file.get(), index, bytes.data(), size) == tmsize_t(size));
	const std::vector<uint16_t> samples = decodeLosslessJpeg(bytes, rows * tiling.rowSamples());
	return { samples.begin(), samples.end() };
}

void readPlane(const TiffFile &file, const Tiling &tiling, unsigned plane, Raster &image)
{
	const bool lossless = file.value(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG &&
			      file.value(TIFFTAG_PHOTOMETRIC) >= PHOTOMETRIC_CFA;
	const unsigned channels = tiling.planar ? 1 : image.channels;

	for (unsigned top = 0; top < image.height; top += tiling.height) {
		for (unsigned left = 0; left < image.width; left += tiling.width) {
			const unsigned index =
				tiling.tiled ? TIFFComputeTile(file.get(), left, top, 0, plane)
					     : TIFFComputeStrip(file.get(), top, plane);
			const size_t rows = std::min(tiling.height, image.height - top);
			const size_t columns = std::min(tiling.width, image.width - left);
			const std::vector<float> tile =
				(lossless ? readLosslessTile : readTile)(file, tiling, index, rows);
			for (size_t y = 0; y < rows; y++)
				for (size_t x = 0; x < columns; x++)
					std::copy_n(&tile[(y * tiling.width + x) *
							  tiling.samplesPerPixel],
						    channels,
						    image.row(top + y) +
							    (left + x) * image.channels + plane);
		}
	}
}

} /* namespace */

Raster readTiffSamples(const TiffFile &file, unsigned channels)
{
	const Tiling tiling(file);
	file.check(file.value(TIFFTAG_SAMPLESPERPIXEL) >= channels);
	Raster image(file.value(TIFFTAG_IMAGEWIDTH), file.value(TIFFTAG_IMAGELENGTH), channels,
		     tiling.bits <= 16 ? (1U << tiling.bits) - 1 : 0);
	for (unsigned plane = 0; plane < (tiling.planar ? channels : 1); plane++)
		readPlane(file, tiling, plane, image);
	fillBlanks(image);
	return image;
}

} /* namespace interline::formats */
