/* SPDX-License-Identifier: MIT */
/* JPEG, through libjpeg. */

#include <algorithm>
#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include <jpeglib.h>

#include <jerror.h>

#include "base/error.h"
#include "formats/codecs.h"
#include "formats/yuv_planes.h"

namespace interline::formats {

namespace {

/* `State` is libjpeg's compressor or decompressor. */
template<typename State>
class Jpeg
{
public:
	Jpeg()
	{
		state.err = jpeg_std_error(&errors_);
		state.client_data = &target_;
		errors_.error_exit = onError;
		errors_.emit_message = onMessage;
	}

	~Jpeg() { jpeg_destroy(common()); }
	Jpeg(const Jpeg &) = delete;
	Jpeg &operator=(const Jpeg &) = delete;

	/* An error jumps out of `calls`, so they must not own anything that has a destructor. */
	template<typename Calls>
	void call(const Calls &calls)
	{
		if (!setjmp(target_))
			return calls();
		char message[JMSG_LENGTH_MAX];
		errors_.format_message(common(), message);
		throw InputError(std::string("unusable JPEG: ") + message);
	}

	State state = {};

private:
	j_common_ptr common() { return reinterpret_cast<j_common_ptr>(&state); }

	static void onError(j_common_ptr from)
	{
		std::longjmp(*static_cast<std::jmp_buf *>(from->client_data), 1);
	}

	/* After these warnings libjpeg would make up the rest of the picture. */
	static void onMessage(j_common_ptr from, int /* level */)
	{
		const int code = from->err->msg_code;
		if (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE)
			onError(from);
	}

	jpeg_error_mgr errors_ = {};
	std::jmp_buf target_ = {};
};

/* `write` starts the compressor and gives it the picture. It runs as in Jpeg::call(). */
template<typename Write>
std::string encodeWith(unsigned width, unsigned height, J_COLOR_SPACE space, int quality,
		       const Write &write)
{
	unsigned char *data = nullptr;
	unsigned long size = 0;
	Jpeg<jpeg_compress_struct> file;
	jpeg_compress_struct *state = &file.state;
	file.call([&] {
		jpeg_create_compress(state);
		jpeg_mem_dest(state, &data, &size);
		state->image_width = width;
		state->image_height = height;
		state->input_components = space == JCS_GRAYSCALE ? 1 : 3;
		state->in_color_space = space;
		jpeg_set_defaults(state);
		jpeg_set_quality(state, quality, TRUE);
		write(state);
		jpeg_finish_compress(state);
	});

	const std::unique_ptr<unsigned char, void (*)(void *)> owner(data, std::free);
	return { reinterpret_cast<const char *>(data), size };
}

/* One row of blocks. Beyond the picture they repeat its edge, which would otherwise ring. */
void writeBlocks(j_compress_ptr state, YuvPlanes &picture, unsigned top)
{
	JSAMPROW rows[3][YuvPlanes::kBlock];
	for (unsigned plane = 0; plane < 3; plane++) {
		const unsigned shrink = plane ? 2 : 1;
		const unsigned width = picture.widthOf(plane);
		for (unsigned y = 0; y < YuvPlanes::kBlock / shrink; y++) {
			uint8_t *row = picture.row(
				plane, std::min(top / shrink + y, picture.heightOf(plane) - 1));
			std::fill(row + width, row + picture.strideOf(plane), row[width - 1]);
			rows[plane][y] = row;
		}
	}
	JSAMPARRAY planes[] = { rows[0], rows[1], rows[2] };
	jpeg_write_raw_data(state, planes, YuvPlanes::kBlock);
}

} /* namespace */

Raster decodeJpeg(std::string_view bytes)
{
	Jpeg<jpeg_decompress_struct> file;
	jpeg_decompress_struct *state = &file.state;
	file.call([&] {
		jpeg_create_decompress(state);
		jpeg_mem_src(state, reinterpret_cast<const uint8_t *>(bytes.data()), bytes.size());
		jpeg_read_header(state, TRUE);
	});

	const bool grey = state->num_components == 1;
	state->out_color_space = grey ? JCS_GRAYSCALE : JCS_RGB;
	Raster image(state->image_width, state->image_height, grey ? 1 : 3, 255);
	std::vector<uint8_t> samples(image.samples.size());
	file.call([&] {
		jpeg_start_decompress(state);
		for (size_t y = 0; y < image.height; y++) {
			JSAMPROW row = &samples[y * image.width * image.channels];
			jpeg_read_scanlines(state, &row, 1);
		}
	});
	unpackSamples(samples.data(), image);
	return image;
}

std::string encodeJpeg(const Raster &image)
{
	/* From here on, the file grows much faster than the picture improves. */
	constexpr int kQuality = 93;

	if (image.maxValue > 255)
		throw InputError("JPEG holds only 8 bits; use .png, .tif or .fits");

	std::vector<uint8_t> samples = packSamples(image);
	const J_COLOR_SPACE space = image.channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
	return encodeWith(image.width, image.height, space, kQuality, [&](j_compress_ptr state) {
		jpeg_start_compress(state, TRUE);
		for (size_t y = 0; y < image.height; y++) {
			JSAMPROW row = &samples[y * image.width * image.channels];
			jpeg_write_scanlines(state, &row, 1);
		}
	});
}

std::string encodeJpeg(YuvPlanes &picture, int quality)
{
	return encodeWith(
		picture.width, picture.height, JCS_YCbCr, quality, [&](j_compress_ptr state) {
			state->raw_data_in = TRUE;
			state->dct_method = JDCT_IFAST;
			jpeg_start_compress(state, TRUE);
			for (unsigned top = 0; top < picture.height; top += YuvPlanes::kBlock)
				writeBlocks(state, picture, top);
		});
}

} /* namespace interline::formats */
