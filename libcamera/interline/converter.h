/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * From one RGB picture to each stream's format and size
 */

#pragma once

#include <stdint.h>
#include <vector>

#include <libcamera/formats.h>
#include <libcamera/geometry.h>
#include <libcamera/pixel_format.h>
#include <libcamera/stream.h>

#include "video.h"

namespace libcamera {

class InterlineConverter
{
public:
	/* The node's format that all are made from. */
	static constexpr PixelFormat kSource = formats::BGR888;

	static std::vector<PixelFormat> formats();
	static bool canMake(const PixelFormat &pixelFormat);
	/* Sets the stride and the frame size. */
	static void layOut(InterlineFormat *format);
	/* In bytes. A raw stream has one plane. */
	static std::vector<unsigned int> planeSizes(const StreamConfiguration &cfg);

	void load(const uint8_t *picture, const InterlineFormat &format);
	void write(const StreamConfiguration &cfg, const std::vector<uint8_t *> &planes);

private:
	const uint8_t *scaledTo(const Size &size);

	/* In XRGB8888, from which libyuv makes all others. */
	std::vector<uint8_t> whole_;
	std::vector<uint8_t> scaled_;
	Size size_;
};

} /* namespace libcamera */
