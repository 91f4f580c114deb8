/* SPDX-License-Identifier: MIT */
/* Frames from a file: an image of any kind, a SER video, or a recording. */

#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "still/shot.h"

namespace interline {

/* What a file does not state, or states wrongly. Each part overrides the file. */
struct Description {
	/* The parts that are not for a recording, which describes itself. */
	bool isForImages() const
	{
		return mosaic || active || blackColumns || blackLevel || whiteLevel || exposure;
	}

	std::string sensor; /* a name or a file */
	ModeName mode;
	std::optional<Mosaic> mosaic;
	std::optional<Area> active;
	std::optional<FrameLayout::Columns> blackColumns;
	std::optional<double> blackLevel;
	std::optional<double> whiteLevel;
	std::optional<double> exposure;

	/* False if black is to stay in the samples, so that even its pattern must. */
	bool forBlackStage = true;

	/* What a set of files has settled, for those that leave it open. */
	struct Shared {
		bool topFirst = false;
		std::optional<Mosaic> mosaic;
		std::optional<double> whiteLevel;
	};
	std::optional<Shared> shared;
};

class Input
{
public:
	/* "-" is standard input. Throws InputError, which names the file. */
	static std::unique_ptr<Input> open(const std::filesystem::path &file,
					   const Description &description);

	virtual ~Input() = default;

	/* Null after the last. A frame lasts until the next call. */
	virtual const Shot *next() = 0;

	std::optional<Sensor> sensor;
	/* What the file says that was not followed. */
	std::vector<std::string> warnings;

protected:
	Shot shot_;
};

/*
 * The images, videos and recordings in a folder and those within it, in order of their names.
 * Hidden ones are left out.
 */
std::vector<std::filesystem::path> filesIn(const std::filesystem::path &folder, bool withinToo);

} /* namespace interline */
