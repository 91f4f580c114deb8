/* SPDX-License-Identifier: MIT */
/* Digital Negative. */

#pragma once

#include <string>

#include "formats/raster.h"

namespace interline::formats {

class TiffFile;

/*
 * A mosaic of unmixed rows, monochrome, or three channels as a linear DNG. A linear one can
 * keep the `original` that it was made from in a private tag, where decodeDng() finds it.
 */
std::string encodeDng(const Raster &image, const Raster *original = nullptr);

/* `first` is the same file, at its first directory. Throws InputError. */
Raster decodeDng(const TiffFile &first, std::string_view bytes);

} /* namespace interline::formats */
