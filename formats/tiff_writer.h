/* SPDX-License-Identifier: MIT */
/* TIFF stills and stacks, as ImageJ has them. docs/microscopy.md has the format. */

#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "formats/output_file.h"
#include "formats/raster.h"

namespace interline::formats {

struct TiffOptions {
	/* All frames go into one file. It is how many to expect; more may come. */
	std::optional<unsigned> stack;
	/* The picture's scale is the size of a pixel over this. */
	double magnification = 1;
};

std::string encodeTiff(const Raster &image, double magnification = 1);

/*
 * ImageJ wants a stack's pixels end to end, and then needs only the first directory, whatever the
 * file's size. Other readers want a directory for each page. So room for those is left before the
 * pixels, and the file is whole after each frame. libtiff cannot lay a file out like that.
 */
class TiffStack
{
public:
	/* Throws InputError for a pipe, since the header counts the frames. */
	TiffStack(OutputFile &file, const TiffOptions &options);

	/* All frames are of one size and depth. */
	void add(const Raster &frame);

private:
	void begin(const Raster &frame);
	void label(const Raster &frame, unsigned page);
	void list(const Raster &frame, unsigned page);
	std::string head(unsigned frames, double seconds) const;

	OutputFile &file_;
	TiffOptions options_;
	Raster first_; /* all but the samples */
	unsigned frames_ = 0;
	unsigned room_ = 0; /* for the labels and directories of so many pages */
	/* Every page so far has a directory, which cannot point beyond 4 GB. */
	bool listed_ = true;
	uint32_t link_ = 0; /* where the last of them would name the next */
	uint32_t labelBytes_ = 0;

	/* Where the parts of the file start, in its order. */
	uint32_t notesAt_ = 0;
	uint32_t labelsAt_ = 0;
	uint32_t lengthsAt_ = 0;
	uint32_t directoriesAt_ = 0;
	uint32_t pixelsAt_ = 0;
};

} /* namespace interline::formats */
