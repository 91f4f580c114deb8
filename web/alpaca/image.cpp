/* SPDX-License-Identifier: MIT */
/* A picture as Alpaca sends it: column by column, as ImageBytes or as JSON. */

#include "web/alpaca/image.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace interline::web::alpaca {

static_assert(std::endian::native == std::endian::little, "ImageBytes is little-endian");

namespace {

std::string columnsOf(const formats::Raster &picture, const Area &cut)
{
	/* So many rows at a time stay in the cache, while their columns are read. */
	constexpr unsigned kBand = 32;

	if (!picture.contains(cut))
		throw std::runtime_error("the camera's picture does not hold the subframe");

	std::string bytes(sizeof(uint16_t) * cut.width * cut.height, '\0');
	for (unsigned top = 0; top < cut.height; top += kBand) {
		const unsigned bottom = std::min(top + kBand, cut.height);
		for (size_t x = 0; x < cut.width; x++) {
			for (unsigned y = top; y < bottom; y++) {
				const uint16_t value = picture.row(cut.y + y)[cut.x + x];
				std::memcpy(&bytes[(x * cut.height + y) * sizeof(value)], &value,
					    sizeof(value));
			}
		}
	}
	return bytes;
}

std::string arraysOf(const std::string &bytes, unsigned width, unsigned height)
{
	constexpr size_t kDigits = 5;

	std::string text((size_t{ height } * (kDigits + 1) + 2) * width + 1, '\0');
	char *out = text.data();
	const char *in = bytes.data();
	for (unsigned x = 0; x < width; x++) {
		*out++ = x ? ',' : '[';
		for (unsigned y = 0; y < height; y++, in += sizeof(uint16_t)) {
			uint16_t value;
			std::memcpy(&value, in, sizeof(value));
			*out++ = y ? ',' : '[';
			out = std::to_chars(out, out + kDigits, value).ptr;
		}
		*out++ = ']';
	}
	*out++ = ']';
	text.resize(out - text.data());
	return text;
}

} /* namespace */

Image::Image(const formats::Raster &picture, const Area &cut)
	: width_(cut.width), height_(cut.height),
	  bytes_(std::make_shared<const std::string>(columnsOf(picture, cut)))
{
}

std::string Image::header(uint32_t clientTransaction, uint32_t serverTransaction) const
{
	constexpr uint32_t kUInt16 = 8;

	struct {
		uint32_t version = 1;
		uint32_t errorNumber = 0;
		uint32_t client;
		uint32_t server;
		uint32_t dataStart = 44;
		uint32_t elementType = kElementType;
		uint32_t sentAs = kUInt16;
		uint32_t rank = kRank;
		uint32_t dimensions[3];
	} const fields = { .client = clientTransaction,
			   .server = serverTransaction,
			   .dimensions = { width_, height_, 0 } };
	return { reinterpret_cast<const char *>(&fields), sizeof(fields) };
}

HttpResponse::Part Image::json() const
{
	std::call_once(once_, [this] {
		json_ = std::make_shared<const std::string>(arraysOf(*bytes_, width_, height_));
	});
	return json_;
}

} /* namespace interline::web::alpaca */
