/* SPDX-License-Identifier: MIT */
/* Where calibrations are kept: a folder for each camera, with a file for each mode. */

#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "still/source_info.h"

namespace interline {

/* A camera's own folder, in $INTERLINE_STATE_DIR or else in /var/lib/interline. */
std::filesystem::path calibrationFolder(const std::string &camera);

/* `place` is a folder, or else one calibration file. Neither need exist. */
std::filesystem::path calibrationFile(const std::filesystem::path &place, const ModeName &mode);

/*
 * The file that `place` names: a folder or a file, "none" for nothing, or if it is empty the
 * camera's own, where that exists.
 */
std::optional<std::filesystem::path>
findCalibration(const std::string &place, const std::string &camera, const ModeName &mode);

/*
 * Applies what `place` holds for a mode at that time, if anything. It throws InputError for a
 * calibration of another sensor or mode.
 */
std::function<void(const Mode &, pipeline::Source &)> calibrator(const std::filesystem::path &place,
								 const std::string &sensor);

} /* namespace interline */
