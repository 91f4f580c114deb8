/* SPDX-License-Identifier: MIT */
/*
 * A folder of calibrations. Each mode has a file MODE.fits, and files MODE+NAME.fits for darks of
 * further temperatures and gains and for flats of further filters. Only their headers count.
 */

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "still/calibration/calibration.h"

namespace interline {

/* A camera's own library, in $INTERLINE_STATE_DIR or else in /var/lib/interline. */
std::filesystem::path calibrationFolder(const std::string &camera);
/* Those of all cameras. */
std::vector<std::filesystem::path> calibrationFolders();

/* Whether `place` stands for one calibration, and not for a library. It need not exist. */
bool isCalibrationFile(const std::filesystem::path &place);
/* That file, or the mode's first in the library. */
std::filesystem::path calibrationFile(const std::filesystem::path &place, const ModeName &mode);

/* Such as "bias, dark at -10.0 C", and "flat for filter 'R'". Empty if it has none. */
std::string darksText(const StoredCalibration &calibration);
std::string flatText(const StoredCalibration &calibration);
/* A line for each file. */
std::string listLibrary(const std::filesystem::path &place);

/* What a place holds for one kind of frame. The calibrations that it gives have no pattern. */
class Shelf
{
public:
	/* Throws InputError for a file that cannot be read. */
	Shelf(std::filesystem::path place, formats::Metadata frame);

	bool empty() const { return files_.empty(); }
	/* One of another tuning, which the others leave out. */
	const StoredCalibration *outdated() const
	{
		return outdated_.empty() ? nullptr : &outdated_[0];
	}

	/* Each is null if there is none. The darks are the nearest in temperature and gain. */
	const StoredCalibration *darks() const;
	const StoredCalibration *colour() const;
	/* One for the frame's filter, or else for none. Throws InputError if there are only others.
	 */
	const StoredCalibration *flat() const;
	bool hasFlats() const;

	/* Where new parts belong: in the place of those of the same conditions, if there are any.
	 */
	const StoredCalibration *sameSettings(bool anyGain) const;
	const StoredCalibration *sameFilter() const;
	std::filesystem::path newFile(const std::string &name) const;

private:
	double distance(const StoredCalibration &calibration) const;

	std::filesystem::path place_;
	formats::Metadata frame_;
	std::vector<StoredCalibration> files_;
	std::vector<StoredCalibration> outdated_;
};

} /* namespace interline */
