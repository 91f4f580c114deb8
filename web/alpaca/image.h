/* SPDX-License-Identifier: MIT */
/* A picture as Alpaca sends it: column by column, as ImageBytes or as JSON. */

#pragma once

#include <cstdint>
#include <mutex>
#include <string>

#include "base/area.h"
#include "formats/raster.h"
#include "web/server/http.h"

namespace interline::web::alpaca {

/* The standard's number for Int32, which is what clients get. */
constexpr uint32_t kElementType = 2;
constexpr uint32_t kRank = 2;

/* Any thread may call it. */
class Image
{
public:
	/* Of a finished frame. Throws std::runtime_error if it does not hold that area. */
	Image(const formats::Raster &picture, const Area &cut);

	/* ImageBytes is this header, followed by those bytes. */
	std::string header(uint32_t clientTransaction, uint32_t serverTransaction) const;
	HttpResponse::Part bytes() const { return bytes_; }
	/* An array of columns. It is made at the first call. */
	HttpResponse::Part json() const;

private:
	unsigned width_;
	unsigned height_;
	HttpResponse::Part bytes_;
	mutable std::once_flag once_;
	mutable HttpResponse::Part json_;
};

} /* namespace interline::web::alpaca */
