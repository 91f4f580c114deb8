/* SPDX-License-Identifier: MIT */
/* The calibration that is being added to, and where in a library each part belongs. */

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.h"
#include "measure/colour_fit.h"
#include "measure/masters.h"

namespace interline::measure {

enum class Task {
	Bias,
	Dark,
	Flat,
	Defects,
	Colour,
	All, /* but colour */
};

struct CalibrationRequest {
	Task task = Task::All;
	/* A folder or a file to add to. If it is empty, the camera's own folder. */
	std::string place;
	double kelvin = 6500;
	std::optional<ChartCorners> corners;

	/* For a camera. With Task::All, the exposure is the darks'. */
	std::optional<int64_t> frames;
	std::optional<double> exposure;
	double gain = 1;
	std::optional<double> setPoint;

	std::string filter; /* that of a camera's flats; of files, only the flats with this one */
	/* For files. */
	bool unscaled = false; /* darks with no bias are kept, for lights of their length */
};

/* What the library holds stays, but for the parts that are made anew under the same conditions. */
class Workpiece
{
public:
	explicit Workpiece(const CalibrationRequest &request) : request_(request) {}
	~Workpiece();

	/*
	 * Loads or starts the calibration for frames like this one, which are darks if `forDarks`.
	 * It waits for any other command that writes there. Throws InputError if it cannot write.
	 */
	void open(const Shot &shot, bool forDarks);
	/* The calibration that flats like this one go into. It may be another file's. */
	StoredCalibration &homeOfFlat(const Shot &shot);
	bool makeColour(const Masters::Frames &frames);
	void save() const;
	std::string summary() const;

	StoredCalibration calibration;
	Masters masters{ calibration };

private:
	void claimFolder();
	void startDarks(const Shot &shot, bool forDarks);

	const CalibrationRequest &request_;
	std::filesystem::path place_;
	std::vector<std::filesystem::path> madeFolders_;
	UniqueFd lock_;
	std::optional<StoredCalibration> flat_;
	std::string remarks_;
};

} /* namespace interline::measure */
