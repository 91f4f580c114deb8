/* SPDX-License-Identifier: MIT */
/* A night's files, sorted by what they were taken for. */

#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "still/files/frame_kind.h"
#include "still/files/input.h"

namespace interline::measure {

/* All that is kept of a file between the survey and its use, so that a set may be of any size. */
struct FrameFile {
	std::filesystem::path path;
	bool named = false; /* by the user, and not found in a folder */
	Verdict verdict;
	bool master = false;
	bool fractions = false;
	formats::Metadata metadata; /* without the header's cards */
	std::optional<double> clip;
	double highest = 0;
	double level = 0; /* the median, above black */
	double noise = 0;
	std::vector<std::string> warnings;

	std::string use;     /* what it was taken for, if anything */
	std::string leftOut; /* or why not */
};

using FrameFiles = std::vector<FrameFile *>;

class FrameSet
{
public:
	using Use = std::function<void(const Shot &)>;

	/*
	 * A folder stands for the frames in it and in those within. With `kind`, all are taken for
	 * that. Throws InputError.
	 */
	FrameSet(const std::vector<std::string> &names, Description description,
		 std::optional<FrameKind> kind = {});

	/* Of the first file that names one; null if none does. */
	const Sensor *sensor() const { return sensor_ ? &*sensor_ : nullptr; }
	/* Those that are not left out, in the order given. */
	FrameFiles files();
	FrameFiles files(FrameKind kind);
	/* A set of only some of the files. */
	FrameSet where(const std::function<bool(const FrameFile &)> &test) const;

	/*
	 * Leaves out all that have no use yet. Then it settles one row order, mosaic and white
	 * level for the others, and throws InputError if they were not taken with the same
	 * settings.
	 */
	void settle();
	/* An InputError gains the file's name. */
	void read(const FrameFiles &files, const Use &use) const;
	/* Whether a flat or a light shows which way the header's mosaic is meant. */
	bool mosaicIsClear() const { return mosaicIsClear_; }

	/* A line for each use, and for each reason to leave files out. */
	std::string account() const;
	void warn() const;

private:
	void addFolder(const std::filesystem::path &folder);
	void add(const std::filesystem::path &path, bool named);
	void survey(FrameFile &file);
	void settleMosaic(Description::Shared &shared);

	Description description_;
	std::optional<FrameKind> kind_;
	std::vector<FrameFile> files_;
	std::optional<Sensor> sensor_;
	bool mosaicIsClear_ = false;
};

/* Throws InputError that names two files which both state `what`, and differ in it. */
void checkSame(const FrameFiles &files, const std::string &what,
	       const std::function<std::string(const FrameFile &)> &valueOf,
	       const std::string &advice = "");

} /* namespace interline::measure */
