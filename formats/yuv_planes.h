/* SPDX-License-Identifier: MIT */
/* A picture as a JPEG holds it, which therefore needs no conversion. */

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace interline::formats {

/* Y, Cb and Cr, one after the other as in V4L2's YU12. Two by two pixels share their chroma. */
class YuvPlanes
{
public:
	/* A JPEG is made of squares of this many pixels, and a row has room for whole ones. */
	static constexpr unsigned kBlock = 16;

	YuvPlanes(unsigned columns, unsigned rows)
		: width(columns), height(rows), stride((columns + kBlock - 1) / kBlock * kBlock),
		  bytes_(stride * (rows + (rows + 1) / 2))
	{
	}

	unsigned widthOf(unsigned plane) const { return plane ? (width + 1) / 2 : width; }
	unsigned heightOf(unsigned plane) const { return plane ? (height + 1) / 2 : height; }
	size_t strideOf(unsigned plane) const { return plane ? stride / 2 : stride; }

	std::span<uint8_t> plane(unsigned index)
	{
		const size_t size = strideOf(index) * heightOf(index);
		return { &bytes_[index ? stride * height + (index - 1) * size : 0], size };
	}
	uint8_t *row(unsigned index, unsigned y) { return &plane(index)[y * strideOf(index)]; }

	const unsigned width;
	const unsigned height;
	const size_t stride;

private:
	std::vector<uint8_t> bytes_;
};

/* Quickly, for a live picture in full range. It overwrites the room at the end of each row. */
std::string encodeJpeg(YuvPlanes &picture, int quality);

} /* namespace interline::formats */
