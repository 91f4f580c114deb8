/* SPDX-License-Identifier: MIT */
/* What the DNG reader and writer agree on, and the parts of reading. Those throw InputError. */

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/tiff_file.h"

namespace interline::formats::dng {

constexpr unsigned kLinearRaw = 34892;

/* TIFF/EP numbers the filters in this order. */
constexpr std::string_view kFilterCodes = "RGBCMYW";

/* Private data starts with its maker's name. Ours goes on with keywords. */
constexpr std::string_view kPrivateName{ "Interline\0", 10 };

/* A private tag for a whole PGM, as libtiff reads no more than 64 KiB of private data. */
constexpr uint32_t kOriginalTag = 65100;

struct MatrixTags {
	uint32_t matrix;
	uint32_t illuminant;
	uint32_t calibration;
};

constexpr MatrixTags kMatrixTags[] = {
	{ TIFFTAG_COLORMATRIX1, TIFFTAG_CALIBRATIONILLUMINANT1, TIFFTAG_CAMERACALIBRATION1 },
	{ TIFFTAG_COLORMATRIX2, TIFFTAG_CALIBRATIONILLUMINANT2, TIFFTAG_CAMERACALIBRATION2 },
};

struct Illuminant {
	unsigned code; /* EXIF's LightSource */
	double kelvin;
};

/* Standard A, studio tungsten, D50, D55, D65, D75, and then the vaguer names. */
constexpr size_t kExactIlluminants = 6;
constexpr Illuminant kIlluminants[] = {
	{ 17, 2856 }, { 24, 3200 }, { 23, 5003 }, { 20, 5503 }, { 21, 6504 },
	{ 22, 7504 }, { 3, 2856 },  { 1, 5503 },  { 4, 5503 },	{ 9, 5503 },
	{ 10, 6504 }, { 11, 7504 }, { 2, 4150 },  { 12, 6430 }, { 13, 5000 },
	{ 14, 4150 }, { 15, 3450 }, { 16, 2940 }, { 18, 4874 }, { 19, 6774 },
};

/* Sets the matrices, and the white balance as shot, from the first directory. */
void readColour(const TiffFile &file, const std::vector<Filter> &planes, Metadata &metadata);

/*
 * Linearises the samples, and evens out a black or white level that differs by place or by
 * channel, so that one number for each is left.
 */
void readLevels(const TiffFile &file, Raster &image);

/*
 * Runs one of the three lists of opcodes, and adds a warning for each that it cannot. The first
 * is for the samples as stored, and the second for the active area once the levels are known.
 */
void runOpcodes(const TiffFile &file, unsigned list, Raster &image);

/* Adds a warning for each tag of the current directory that bears on the picture in vain. */
void nameUnusedTags(const TiffFile &file, std::vector<std::string> &warnings);

} /* namespace interline::formats::dng */
