/* SPDX-License-Identifier: MIT */
/* A FITS file in memory, through CFITSIO, which so never sees a file name to interpret. */

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/image.h"
#include "formats/keywords.h"

namespace interline::formats {

/* Steps through a file's header and data units. Everything throws InputError. */
class FitsReader
{
public:
	/* Starts at the primary unit. The bytes must outlive the reader. */
	explicit FitsReader(std::string_view bytes);
	~FitsReader();

	bool next();
	Header header();
	bool hasImage();
	/* Scaled by BZERO and BSCALE, with rows in the file's order and no metadata. */
	Image image();
	/* False if the unit has no checksums, or wrong ones. */
	bool intact();

private:
	struct File;
	std::unique_ptr<File> file_;
};

class FitsWriter
{
public:
	FitsWriter();
	~FitsWriter();

	/* Adds a unit. An image of no pixels gives a header alone. */
	void add(const Image &image, const std::vector<Keyword> &keywords);
	void addChecksums(); /* to the last unit */
	std::string finish();

private:
	struct File;
	std::unique_ptr<File> file_;
};

} /* namespace interline::formats */
