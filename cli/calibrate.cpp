/* SPDX-License-Identifier: MIT */
/* interline calibrate: measures a camera's fixed pattern and colours, and stores them. */

#include <algorithm>
#include <iostream>

#include <fmt/core.h>

#include "base/decibels.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/frames/camera_options.h"
#include "cli/frames/file_options.h"
#include "formats/image_file.h"
#include "measure/calibrating.h"
#include "still/calibration/library.h"

namespace interline::cli {

using namespace measure;

namespace {

CalibrationRequest requestFrom(const Arguments &arguments)
{
	const std::vector<std::string> tasks = {
		"bias", "dark", "flat", "defects", "colour", "all"
	};
	CalibrationRequest request{
		.task = lowerCase(arguments.text("WHAT")) == "color"
				? Task::Colour
				: Task(arguments.choice("WHAT", tasks).value_or(0)),
		.place = arguments.text("--output"),
		.kelvin = arguments.quantity("--light", Unit::Kelvin, 2000, 15000).value_or(6500),
		.frames = arguments.integer("--frames", 1, 10'000),
		.filter = arguments.text("--filter"),
		.unscaled = arguments.has("--no-bias"),
	};
	if (const auto numbers = arguments.numbers("--corners", "X,Y,X,Y,X,Y,X,Y")) {
		ChartCorners &corners = request.corners.emplace();
		for (size_t i = 0; i < corners.size(); i++)
			corners[i] = { (*numbers)[2 * i], (*numbers)[2 * i + 1] };
	}
	if (formats::fileType(request.place).value_or(formats::FileType::Fits) !=
		    formats::FileType::Fits ||
	    request.place == formats::kStandardStream)
		arguments.fail("--output", "a calibration is a folder or a .fits file");
	return request;
}

std::string fromFiles(const Arguments &arguments, const CalibrationRequest &request)
{
	if (request.task == Task::All)
		arguments.refuse({ "--exposure" },
				 "it would be that of every file; make each part by itself");
	arguments.refuse({ "--temperature", "--gain" }, "files state their own");
	FrameSet set = frameSetFrom(arguments);
	return calibrateFiles(set, request);
}

std::string fromCamera(const Arguments &arguments, CalibrationRequest request)
{
	request.setPoint = setPointFrom(arguments);
	request.exposure = arguments.quantity("--exposure", Unit::Second,
					      request.task == Task::Bias ? 0 : 1e-6, kMaxExposure);
	const std::unique_ptr<FrameSource> source = openCamera(arguments);
	if (request.setPoint)
		coolerOf(*source, arguments);
	request.gain = fromDecibels(
		arguments.quantity("--gain", Unit::Decibel, 0, toDecibels(source->info().maxGain))
			.value_or(0));
	GuidedCamera camera(*source, source->surroundings(), std::cin, std::cerr);
	const Mode mode = modeFrom(arguments, camera.info().sensor);
	if (source->surroundings() && arguments.has("--board") && !arguments.has("--output"))
		arguments.fail("--board", "the simulator is another camera for each seed, and has "
					  "no folder of its own; give -o");
	return calibrateCamera(camera, mode, request);
}

int listCalibrations(const Arguments &arguments)
{
	std::vector<std::filesystem::path> places;
	for (const char *name : { "FILE", "--output" })
		std::ranges::copy(arguments.list(name), std::back_inserter(places));
	for (const std::filesystem::path &place : places)
		if (std::error_code absent; !std::filesystem::exists(place, absent))
			throw InputError(place.string() + ": there is no such calibration");
	if (places.empty())
		places = arguments.has("--camera")
				 ? std::vector{ calibrationFolder(arguments.text("--camera")) }
				 : calibrationFolders();

	std::string text;
	for (const std::filesystem::path &place : places)
		text += listLibrary(place);
	fmt::print("{}", text.empty() ? "There is no calibration.\n" : text);
	return 0;
}

int calibrate(const Arguments &arguments)
{
	if (lowerCase(arguments.text("WHAT")) == "list")
		return listCalibrations(arguments);

	const CalibrationRequest request = requestFrom(arguments);
	checkFilesOrCamera(arguments);
	fmt::print("{}", arguments.has("FILE") ? fromFiles(arguments, request)
					       : fromCamera(arguments, request));
	return 0;
}

const Registration kCalibrate({
	"calibrate",
	"Measure and store a camera's bias, dark, flat, defects or colour matrix",
	joined({
		{
			{ "WHAT", "",
			  "bias, dark, flat, defects, colour, all for the first four, or list",
			  Option::Required },
			{ "FILE", "", "Frames, or folders of them, in place of a camera",
			  Option::Repeated },
			{ "-o,--output", "PATH",
			  "A folder, or a .fits file, to add to (default: the camera's own)" },
			{ "--frames", "N",
			  "How many to average (default: 128 bias, 64 dark, a minute of flats)" },
			{ "--exposure", "TIME",
			  "Default: 1s in the dark, and automatic in light; or that of the files" },
			{ "--light", "KELVIN", "The light on the chart (default: 6500K)" },
			{ "--corners", "X,Y,...",
			  "The middles of the chart's corner patches, clockwise from dark skin "
			  "(default: it fills the picture)" },
			typeOption(),
			{ "--filter", "NAME",
			  "The flats' filter; of files, only those flats are taken" },
			{ "--temperature", "T",
			  "First cool to this, such as -10C, and wait until steady" },
			{ "--gain", "DB", "The gain of bias and dark frames (default: 0dB)" },
			{ "--no-bias", "",
			  "Keep darks that have no bias, for lights of their length" },
		},
		cameraOptions(),
		readoutOptions(),
		fileOptions(),
	}),
	{
		"interline calibrate all --board sim -o my-camera",
		"interline calibrate colour --board sim --light 3200K -o my-camera",
		"interline calibrate dark dark-0001.fits dark-0002.fits -o darks",
		"interline calibrate list my-camera",
	},
	calibrate,
});

} /* namespace */

} /* namespace interline::cli */
