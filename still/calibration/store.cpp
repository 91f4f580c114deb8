/* SPDX-License-Identifier: MIT */
/* Where calibrations are kept: a folder for each camera, with a file for each mode. */

#include "still/calibration/store.h"

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "formats/image_file.h"
#include "still/calibration/fit.h"

namespace interline {

namespace fs = std::filesystem;

namespace {

/* Names come from files, and must not lead out of the folder. */
std::string fileName(std::string name)
{
	std::transform(name.begin(), name.end(), name.begin(), [](unsigned char c) {
		return std::isalnum(c) || c == '-' ? std::tolower(c) : '_';
	});
	return name.empty() ? "default" : name;
}

Correction correctionFor(StoredCalibration calibration, Shot &shot, pipeline::Stages stages)
{
	fit(calibration, shot);
	Correction correction(std::move(calibration), shot, stages);
	correction.inform(shot);
	return correction;
}

} /* namespace */

fs::path calibrationFolder(const std::string &camera)
{
	const char *state = std::getenv("INTERLINE_STATE_DIR");
	return fs::path(state && *state ? state : "/var/lib/interline") / fileName(camera);
}

fs::path calibrationFile(const fs::path &place, const ModeName &mode)
{
	std::error_code unreadable;
	if (formats::fileType(place) == formats::FileType::Fits ||
	    fs::is_regular_file(place, unreadable))
		return place;
	return place / (fileName(mode.text()) + ".fits");
}

/* A camera's own calibration is only for its raw frames. */
std::optional<fs::path> Calibrations::find(const formats::Metadata &frame) const
{
	if (place_ == "none" ||
	    (place_.empty() && (frame.camera.empty() || !frame.calibrated.empty())))
		return std::nullopt;

	const fs::path place = place_.empty() ? calibrationFolder(frame.camera) : fs::path(place_);
	std::error_code unreadable;
	for (const ModeName &mode : { frame.mode, wholePicture(frame.mode) })
		if (const fs::path file = calibrationFile(place, mode);
		    fs::exists(file, unreadable))
			return file;
	return std::nullopt;
}

StoredCalibration Calibrations::read(const fs::path &file)
{
	std::error_code unreadable;
	const fs::file_time_type written = fs::last_write_time(file, unreadable);

	const std::lock_guard lock(mutex_);
	if (!read_.contains(file) || read_[file].first != written)
		read_[file] = { written, loadCalibration(file) };
	return read_[file].second;
}

std::optional<Correction> Calibrations::load(Shot &shot, pipeline::Stages stages)
{
	const std::optional<fs::path> file = find(shot.metadata);
	if (place_ == "none" || (place_.empty() && (!file || shot.tiled())))
		return std::nullopt;
	return correctionFor(read(file.value_or(calibrationFile(place_, shot.metadata.mode))), shot,
			     stages);
}

pipeline::Source Calibrations::describeLive(const SourceInfo &info, const Mode &mode) const
{
	Shot shot = shotOf(info, mode);
	if (const std::optional<fs::path> file = find(shot.metadata))
		correctionFor(loadCalibration(*file), shot, pipeline::Stages::all()).handOver(shot);
	return std::move(shot.source);
}

} /* namespace interline */
