/* SPDX-License-Identifier: MIT */
/* PNG, through libpng. Samples are taken as stored, and alpha is dropped. */

#include <cstring>

#include <png.h>

#include "base/error.h"
#include "formats/codecs.h"

namespace interline::formats {

namespace {

class Png
{
public:
	enum Direction {
		Read,
		Write,
	};

	explicit Png(Direction direction) : direction_(direction)
	{
		const auto create =
			direction == Read ? png_create_read_struct : png_create_write_struct;
		png = create(PNG_LIBPNG_VER_STRING, this, onError,
			     [](png_structp, const char *) {});
		info = png_create_info_struct(png);
		if (!info)
			throw std::bad_alloc();
	}

	~Png()
	{
		if (direction_ == Read)
			png_destroy_read_struct(&png, &info, nullptr);
		else
			png_destroy_write_struct(&png, &info);
	}

	Png(const Png &) = delete;
	Png &operator=(const Png &) = delete;

	/* An error jumps out of `calls`, so they must not own anything that has a destructor. */
	template<typename Calls>
	void call(const Calls &calls)
	{
		if (setjmp(png_jmpbuf(png)))
			throw InputError("broken PNG: " + error_);
		calls();
	}

	png_structp png;
	png_infop info;

private:
	static void onError(png_structp from, const char *message)
	{
		static_cast<Png *>(png_get_error_ptr(from))->error_ = message;
		png_longjmp(from, 1);
	}

	Direction direction_;
	std::string error_;
};

void readBytes(png_structp png, png_bytep data, size_t count)
{
	auto &rest = *static_cast<std::string_view *>(png_get_io_ptr(png));
	if (rest.size() < count)
		png_error(png, "the file is cut short");
	std::memcpy(data, rest.data(), count);
	rest.remove_prefix(count);
}

void writeBytes(png_structp png, png_bytep data, size_t count)
{
	static_cast<std::string *>(png_get_io_ptr(png))->append(data, data + count);
}

std::vector<png_bytep> rowsOf(std::vector<uint8_t> &samples, unsigned height)
{
	std::vector<png_bytep> rows(height);
	for (unsigned y = 0; y < height; y++)
		rows[y] = &samples[samples.size() / height * y];
	return rows;
}

} /* namespace */

Raster decodePng(std::string_view bytes)
{
	Png file(Png::Read);
	file.call([&] {
		png_set_read_fn(file.png, &bytes, readBytes);
		png_read_info(file.png, file.info);
		png_set_expand(file.png);
		png_set_strip_alpha(file.png);
		png_set_interlace_handling(file.png);
		png_read_update_info(file.png, file.info);
	});

	Raster image(png_get_image_width(file.png, file.info),
		     png_get_image_height(file.png, file.info),
		     png_get_channels(file.png, file.info),
		     png_get_bit_depth(file.png, file.info) == 16 ? 65535 : 255);
	std::vector<uint8_t> samples(png_get_rowbytes(file.png, file.info) * image.height);
	std::vector<png_bytep> rows = rowsOf(samples, image.height);
	file.call([&] { png_read_image(file.png, rows.data()); });
	unpackSamples(samples.data(), image);
	return image;
}

std::string encodePng(const Raster &image)
{
	/* Noise compresses no better at the default level, which takes three times as long. */
	constexpr int kLevel = 2;

	std::vector<uint8_t> samples = packSamples(image);
	std::vector<png_bytep> rows = rowsOf(samples, image.height);
	std::string bytes;
	Png file(Png::Write);
	file.call([&] {
		png_set_write_fn(file.png, &bytes, writeBytes, [](png_structp) {});
		png_set_IHDR(file.png, file.info, image.width, image.height,
			     image.maxValue > 255 ? 16 : 8,
			     image.channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY,
			     PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE, PNG_FILTER_TYPE_BASE);
		png_set_compression_level(file.png, kLevel);
		png_set_rows(file.png, file.info, rows.data());
		png_write_png(file.png, file.info, PNG_TRANSFORM_IDENTITY, nullptr);
	});
	return bytes;
}

} /* namespace interline::formats */
