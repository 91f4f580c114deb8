/* SPDX-License-Identifier: MIT */
/* The image formats, between bytes and samples. Decoders throw InputError. */

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/raster.h"

namespace interline::formats {

class TiffFile;

Raster decodePnm(std::string_view bytes);
Raster decodePng(std::string_view bytes);
Raster decodeJpeg(std::string_view bytes);
Raster decodeTiff(std::string_view bytes); /* DNG too */
/* `topFirst` is for a file that does not state its row order. */
Raster decodeFits(std::string_view bytes, bool topFirst = false);

/* The first `count` samples of a DNG's tile, with components interleaved. */
std::vector<uint16_t> decodeLosslessJpeg(std::string_view bytes, size_t count);

/* What a gzip file holds, up to kMaxFileBytes. */
std::string gunzip(std::string_view bytes);

std::string encodePnm(const Raster &image);
std::string encodePng(const Raster &image);
std::string encodeJpeg(const Raster &image);
std::string encodeFits(const Raster &image);

/* Samples as one byte each, or as two, big-endian, where maxValue is above 255. */
std::vector<uint8_t> packSamples(const Raster &image);
void unpackSamples(const uint8_t *bytes, Raster &image);

/* Samples rounded, and clamped to maxValue. */
std::vector<uint16_t> wholeSamples(const Raster &image);

/*
 * Whether samples of 16 bits make more sense in the other byte order. Neighbours that are less
 * than `leastStep` apart on average are never taken for noise.
 */
bool bytesSeemSwapped(const Raster &image, double leastStep);
void swapBytes(Raster &image);

/* Notes each sample that is not a finite number as blank, and gives it a likely value. */
void fillBlanks(Raster &image);

/*
 * A mosaic of unmixed rows, monochrome, or three channels as a linear DNG. A linear one can
 * keep the `original` that it was made from in a private tag, where decodeDng() finds it.
 */
std::string encodeDng(const Raster &image, const Raster *original = nullptr);

/* `first` is the same file, at its first directory. */
Raster decodeDng(const TiffFile &first, std::string_view bytes);

} /* namespace interline::formats */
