/* SPDX-License-Identifier: MIT */
/* From a file's frames to pictures, to linear data, or to the same samples in another format. */

#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "still/calibration/calibration.h"
#include "still/develop/rendering.h"
#include "still/files/input.h"

namespace interline {

enum class Stretch {
	Auto, /* if the frame looks like one of the sky */
	Sky,
	None,
};

struct Recipe {
	Look look;
	/* Without a light in the look, a file's own white balance is used unless this is set. */
	bool estimateLight = false;
	/* Nothing, if the samples are only to change their file format. */
	std::optional<pipeline::Stages> stages;
	Stretch stretch = Stretch::Auto;
	std::optional<double> gain; /* digital, in dB */
	std::string calibration;    /* as for findCalibration() */
	int64_t skip = 0;
	std::optional<int64_t> frames; /* the default is one, but all for a video */
};

/* Loads each calibration once, for any number of threads. */
class Calibrations
{
public:
	const StoredCalibration &get(const std::filesystem::path &file);

private:
	std::mutex mutex_;
	std::map<std::filesystem::path, StoredCalibration> loaded_;
};

/* Finishes the destination. Throws InputError, and adds to the input's warnings. */
void develop(Input &input, const Recipe &recipe, Calibrations &calibrations,
	     formats::Destination &destination);

} /* namespace interline */
