/* SPDX-License-Identifier: MIT */
/* FITS files through CFITSIO, which is never given a file name to interpret. */

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/input_file.h"
#include "formats/keywords.h"
#include "formats/raster.h"

namespace interline::formats {

struct FitsHandle;

/* Whether several threads may each use a file of their own. */
bool fitsIsThreadSafe();

/* Steps through a file's header and data units. Everything throws InputError. */
class FitsReader
{
public:
	/* Both start at the primary unit. */
	explicit FitsReader(std::string_view bytes);
	/* Reads the open file as it goes, where memory is short. It must not be compressed. */
	explicit FitsReader(const InputFile &input);
	~FitsReader();

	bool next();
	Header header();
	/* As text, and as they would be if the image were not compressed. */
	std::vector<std::string> cards();
	bool hasImage();
	/* Scaled by BZERO and BSCALE, with rows in the file's order and no metadata. */
	Raster image();
	/* False if the unit has no checksums, or wrong ones. */
	bool intact();

private:
	std::unique_ptr<FitsHandle> file_;
};

class FitsWriter
{
public:
	FitsWriter();
	~FitsWriter();

	/* Adds a unit, with `cards` first. An image of no pixels gives a header alone. */
	void add(const Raster &image, const std::vector<Keyword> &keywords,
		 const std::vector<std::string> &cards = {});
	/* Both are for the last unit. */
	void addHistory(const std::vector<std::string> &lines);
	void addChecksums();
	std::string finish();

private:
	std::unique_ptr<FitsHandle> file_;
};

} /* namespace interline::formats */
