/* SPDX-License-Identifier: MIT */
/* Recordings of raw frames: .ilraw files. */

#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <span>
#include <string>

#include "still/files/encoding.h"

namespace interline {

/* Turns frames into the bytes of a recording. */
class RecordingWriter
{
public:
	using Sink = std::function<void(std::span<const uint8_t>)>;

	/* Writes the opening at once. */
	RecordingWriter(const SourceInfo &info, const Mode &mode, Sink sink);

	void write(const RawFrame &frame);

private:
	Sink sink_;
	FrameRecord record_;
};

class RecordingReader
{
public:
	/* Throws InputError, also for a file that holds no whole frame. */
	explicit RecordingReader(const std::filesystem::path &file);

	/* Its sensor has the one mode that was recorded. */
	const SourceInfo &info() const { return info_; }
	/* False after the last frame. The samples last until the next call. */
	bool next(RawFrame &frame);
	void rewind();
	/* The frames that next() has passed over since the start. */
	uint64_t damaged() const { return damaged_; }
	/* A clause that tells of those, and whether the file is cut. Empty if all is well. */
	std::string damage() const;

private:
	std::ifstream stream_;
	SourceInfo info_;
	std::streampos firstFrame_;
	FrameRecord record_;
	uint64_t damaged_ = 0;
	std::optional<uint64_t> cutAfter_; /* frames */
};

bool isRecording(const std::filesystem::path &file);

} /* namespace interline */
