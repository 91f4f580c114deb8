/* SPDX-License-Identifier: MIT */
/* SER, the raw video of planetary imagers: a header, the frames, and a time for each. */

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "formats/input_file.h"
#include "formats/output_file.h"
#include "formats/raster.h"

namespace interline::formats {

constexpr std::string_view kSerMagic = "LUCAM-RECORDER";

/* Holds one frame at a time, so a file may have any length. Throws InputError. */
class SerReader
{
public:
	explicit SerReader(InputFile file);

	/* Nothing after the last whole frame. */
	std::optional<Raster> next();
	/* From the times after the frames, if the file has them and is no pipe. */
	std::optional<double> frameRate() const;
	/* What was found wrong since the last call, a clause each. */
	std::vector<std::string> takeWarnings() { return std::exchange(warnings_, {}); }

private:
	void describe(std::string_view header);
	void checkLength();
	void noteCut(uint64_t frames);
	Raster decode(const std::string &bytes) const;
	void survey(const std::string &first);
	std::optional<int64_t> timeOf(uint32_t frame) const;
	uint64_t frameBytes() const;

	InputFile file_;
	Raster shape_; /* all but the samples */
	uint32_t count_ = 0;
	uint32_t given_ = 0;
	uint64_t whole_ = 0; /* frames; 0 for a pipe */
	int64_t start_ = 0;
	bool timed_ = true;
	bool tooDeep_ = false;
	bool littleEndian_ = true;
	bool blueFirst_ = false;
	std::vector<std::string> warnings_;
};

/* The highest level that two neighbours of one colour reach, so not that of a hot pixel. */
float peakOf(const Raster &frame);

/* Whether SER has a code for the pattern. */
bool serHolds(const Mosaic &mosaic);

class SerWriter
{
public:
	/* Throws InputError for a pipe, since the header counts the frames. */
	explicit SerWriter(OutputFile &file);

	/* The first frame describes them all. After each, the file is a video without times. */
	void add(const Raster &frame);
	/* Adds the times. `frames` are those that the file holds whole. */
	void finish(uint32_t frames);

private:
	OutputFile &file_;
	uint32_t count_ = 0;
	std::string times_;
};

} /* namespace interline::formats */
