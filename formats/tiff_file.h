/* SPDX-License-Identifier: MIT */
/* A TIFF file in memory, through libtiff. */

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <tiffio.h>

#include "formats/raster.h"

namespace interline::formats {

/* Works on the current directory. Everything throws InputError. */
class TiffFile
{
public:
	/* Reads the bytes, which must outlive it. With none, it is for writing. */
	explicit TiffFile(std::string_view bytes = {});
	~TiffFile();
	TiffFile(const TiffFile &) = delete;
	TiffFile &operator=(const TiffFile &) = delete;

	TIFF *get() const { return tiff_; }
	/* Throws with libtiff's first complaint. */
	void check(bool succeeded) const;

	/* One of TIFF's own single whole numbers, or its default, or 0. */
	uint32_t value(uint32_t tag) const;
	/* A list, whichever way this libtiff passes it; empty if the tag is absent. */
	std::vector<double> list(uint32_t tag) const;
	std::string bytes(uint32_t tag) const;
	void setList(uint32_t tag, const std::vector<double> &values);
	/* The tag may be one that libtiff does not know. */
	void setBytes(uint32_t tag, std::string_view bytes);

	template<typename T>
	void set(uint32_t tag, T value)
	{
		check(TIFFSetField(tiff_, tag, value));
	}

	/* Writes an uncompressed image, ends the directory, and gives the whole file. */
	std::string finish(const Raster &image, unsigned photometric);

private:
	static tmsize_t read(thandle_t self, void *data, tmsize_t size);
	static tmsize_t write(thandle_t self, void *data, tmsize_t size);
	static toff_t seek(thandle_t self, toff_t offset, int whence);
	static int onError(TIFF *tiff, void *self, const char *module, const char *format,
			   va_list arguments);

	std::string written_;
	std::string_view bytes_;
	uint64_t position_ = 0;
	std::string error_;
	TIFF *tiff_ = nullptr;
};

/* The first `channels` samples of each pixel, from strips or tiles, as they are stored. */
Raster readTiffSamples(const TiffFile &file, unsigned channels);

} /* namespace interline::formats */
