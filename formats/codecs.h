/* SPDX-License-Identifier: MIT */
/* The image formats, between bytes and samples. Decoders throw InputError. */

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/image.h"

namespace interline::formats {

Image decodePnm(std::string_view bytes);
Image decodePng(std::string_view bytes);
Image decodeJpeg(std::string_view bytes);
Image decodeTiff(std::string_view bytes); /* DNG too */
Image decodeFits(std::string_view bytes);

std::string encodePnm(const Image &image);
std::string encodePng(const Image &image);
std::string encodeJpeg(const Image &image);
std::string encodeTiff(const Image &image);
std::string encodeFits(const Image &image);

/* Samples as one byte each, or as two, big-endian, where maxValue is above 255. */
std::vector<uint8_t> packSamples(const Image &image);
void unpackSamples(const uint8_t *bytes, Image &image);

/* Samples rounded, and clamped to maxValue. */
std::vector<uint16_t> wholeSamples(const Image &image);

/* Gives each sample that is not a finite number the value of the last of its colour. */
void fillBlanks(Image &image);

} /* namespace interline::formats */
