/* SPDX-License-Identifier: MIT */
/* Where calibrations are kept: a folder for each camera, with a file for each mode. */

#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "still/calibration/correction.h"

namespace interline {

/* A camera's own folder, in $INTERLINE_STATE_DIR or else in /var/lib/interline. */
std::filesystem::path calibrationFolder(const std::string &camera);

/* `place` is a folder, or else one calibration file. Neither need exist. */
std::filesystem::path calibrationFile(const std::filesystem::path &place, const ModeName &mode);

/* The one way from a user's wish to a frame's correction. Any thread may call it. */
class Calibrations
{
public:
	/* `place` is a folder or a file, "none" for nothing, or empty for each camera's own. */
	explicit Calibrations(std::string place) : place_(std::move(place)) {}

	/*
	 * Nothing if the camera has none of its own for that mode. Throws InputError for one that
	 * cannot be read or does not fit. A file is read once, and again when it has changed.
	 */
	std::optional<Correction> load(Shot &shot, pipeline::Stages stages);

	/*
	 * For a live camera: the mode's description, with whatever calibration there is for it.
	 * The planes are held only there, since a small board has no memory for a copy.
	 */
	pipeline::Source describeLive(const SourceInfo &info, const Mode &mode) const;

private:
	std::optional<std::filesystem::path> find(const formats::Metadata &frame) const;
	StoredCalibration read(const std::filesystem::path &file);

	const std::string place_;
	std::mutex mutex_;
	std::map<std::filesystem::path,
		 std::pair<std::filesystem::file_time_type, StoredCalibration>>
		read_;
};

} /* namespace interline */
