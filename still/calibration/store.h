/* SPDX-License-Identifier: MIT */
/* The one way from a user's wish to a frame's correction. */

#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "still/calibration/correction.h"
#include "still/calibration/library.h"

namespace interline {

/* Any thread may call it. */
class Calibrations
{
public:
	/* `place` is a folder or a file, "none" for nothing, or empty for each camera's own. */
	explicit Calibrations(std::string place) : place_(std::move(place)) {}

	/* False if the user has named the one file, and so need not be told what is taken. */
	bool chooses() const { return !isCalibrationFile(place_); }

	/*
	 * Of the parts that suit the shot best. Nothing if the camera has none of its own for that
	 * mode and tuning. Throws InputError for one that cannot be read or does not fit.
	 */
	std::optional<Correction> load(Shot &shot, pipeline::Stages stages);

	/*
	 * For a live camera: the mode's description, with whatever calibration there is for it.
	 * The planes are held only there, since a small board has no memory for a copy.
	 */
	pipeline::Source describeLive(const SourceInfo &info, const Mode &mode,
				      std::optional<double> temperature) const;

private:
	std::optional<Shelf> find(const Shot &shot, bool required) const;
	StoredCalibration read(const std::filesystem::path &file);

	const std::string place_;
	std::mutex mutex_;
	/* A file is read once, and again when it has changed. */
	std::map<std::filesystem::path,
		 std::pair<std::filesystem::file_time_type, StoredCalibration>>
		read_;
};

} /* namespace interline */
