/* SPDX-License-Identifier: MIT */
/* Where calibrations are kept: a folder for each camera, with a file for each mode. */

#include "still/calibration/store.h"

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "formats/image_file.h"
#include "sensor_db/readout.h"
#include "still/calibration/calibration.h"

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

std::optional<fs::path> servingFile(const fs::path &place, const ModeName &mode)
{
	std::error_code unreadable;
	for (const ModeName &name : { mode, wholePicture(mode) })
		if (const fs::path file = calibrationFile(place, name);
		    fs::exists(file, unreadable))
			return file;
	return std::nullopt;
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

std::optional<fs::path> findCalibration(const std::string &place, const std::string &camera,
					const ModeName &mode)
{
	if (place == "none" || (place.empty() && camera.empty()))
		return std::nullopt;

	const fs::path folder = place.empty() ? calibrationFolder(camera) : fs::path(place);
	if (std::optional<fs::path> file = servingFile(folder, mode))
		return file;
	return place.empty() ? std::nullopt : std::optional(calibrationFile(place, mode));
}

std::function<void(const Mode &, pipeline::Source &)> calibrator(const fs::path &place,
								 const std::string &sensor)
{
	return [=](const Mode &mode, pipeline::Source &source) {
		if (const std::optional<fs::path> file = servingFile(place, mode.id().picture()))
			applyCalibration(loadCalibration(*file), sensor, mode.id().picture(),
					 source);
	};
}

} /* namespace interline */
