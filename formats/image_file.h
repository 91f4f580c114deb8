/* SPDX-License-Identifier: MIT */
/* Reading and writing image files. */

#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "formats/input_file.h"
#include "formats/raster.h"

namespace interline::formats {

enum class FileType {
	Png,
	Jpeg,
	Ppm,
	Tiff,
	Pgm,
	Dng,
	Fits,
	Y4m,
	Recording,
	Ser,
};

/* By the extension, in any letter case. */
std::optional<FileType> fileType(const std::filesystem::path &path);
/* Likewise. Throws InputError for an unknown one. */
FileType requireFileType(const std::filesystem::path &path);

/* The name without ".gz" or ".fz", which only files that are read may have. */
std::filesystem::path unpackedName(const std::filesystem::path &path);

struct ReadOptions {
	/* Without, the caller replaces or refuses areas that are outside the image. */
	bool checkAreas = true;
	/* How to take a FITS file that does not state its row order. */
	bool topFirst = false;
};

/*
 * PNG, JPEG, PGM, PPM, TIFF, DNG or FITS, told apart by content, and also after gzip. Throws
 * InputError.
 */
Raster readImage(const std::filesystem::path &path);
Raster readImage(InputFile &file, const ReadOptions &options);

/*
 * The bytes of a file of any type that readImage() reads. Unless a FITS file takes them as
 * floats, for a maxValue of 0, samples are rounded and clamped.
 */
std::string encodeImage(const Raster &image, FileType type);

/* Red, green and blue for each pixel, scaled to fill a `Code` of 8 or 16 bits. */
template<typename Code>
std::vector<Code> rgbCodes(const Raster &image);

/* An ordinary picture, in 8-bit sRGB. */
struct Picture {
	unsigned width = 0;
	unsigned height = 0;
	std::vector<uint8_t> rgb;
};

/* Any file that readImage() reads, grey or colour, of any depth. Throws InputError. */
Picture readPicture(const std::filesystem::path &path);

} /* namespace interline::formats */
