/* SPDX-License-Identifier: MIT */
/* Digital Negative. */

#pragma once

#include <string>

#include "formats/image.h"

namespace interline::formats {

class TiffFile;

/*
 * A mosaic of unmixed rows, monochrome, or three channels as a linear DNG. A linear one can
 * keep the `original` that it was made from in a private tag, where decodeDng() finds it.
 */
std::string encodeDng(const Image &image, const Image *original = nullptr);

/* Throws InputError. */
Image decodeDng(const TiffFile &file);

} /* namespace interline::formats */
