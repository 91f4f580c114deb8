/* SPDX-License-Identifier: MIT */
/* From a file's frames to pictures, to linear data, or to the same samples in another format. */

#pragma once

#include <functional>
#include <optional>

#include "still/calibration/store.h"
#include "still/develop/rendering.h"
#include "still/files/input.h"

namespace interline {

enum class Stretch {
	Auto, /* if the frame looks like one of the sky */
	Sky,
	None,
};

struct Recipe {
	static constexpr double kMostGain = 48; /* dB */

	Look look;
	/* Without a light in the look, a file's own white balance is used unless this is set. */
	bool estimateLight = false;
	/* Nothing, if the samples are only to change their file format. */
	std::optional<pipeline::Stages> stages;
	Stretch stretch = Stretch::Auto;
	std::optional<double> gain; /* digital, in dB */
	int64_t skip = 0;
	std::optional<int64_t> frames; /* the default is one, but all for a video */
};

/* Finishes the destination. Throws InputError, and adds to the input's warnings. */
void develop(Input &input, const Recipe &recipe, Calibrations &calibrations,
	     formats::Destination &destination);

/* One job for each of many files. It gives its warnings. An InputError names the file. */
using BatchJob = std::function<std::vector<std::string>(const std::filesystem::path &)>;

/*
 * Runs on all cores, and tells of progress on standard error. A bad file is reported and the rest
 * go on, and the result is how many were bad. Any other exception, as for a full disk, ends the
 * run and is thrown on.
 */
size_t runBatch(const std::vector<std::filesystem::path> &files, const BatchJob &job);

} /* namespace interline */
