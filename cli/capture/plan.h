/* SPDX-License-Identifier: MIT */
/* What 'interline capture' is asked to take. */

#pragma once

#include <optional>
#include <vector>

#include "camera/camera.h"
#include "cli/command.h"
#include "still/develop/rendering.h"

namespace interline::cli {

struct Plan {
	/* Throws InputError. */
	Plan(const Arguments &arguments, const SourceInfo &info, const Mode &mode);

	/* A round is one frame for each exposure of a list. */
	unsigned round() const { return std::max<size_t>(exposures.size(), 1); }
	bool manual() const { return controls.exposure.time && controls.exposure.gain; }
	bool triggered() const { return controls.trigger != Trigger::None; }
	bool several() const { return frames != 1U; }
	/* The most that it can come to. */
	unsigned mostFrames(double framePeriod) const;

	formats::FileType fileType;
	FrameType frameType;
	Look look;
	bool linear = false;
	/* For the first frame. */
	CameraControls controls;
	/* In seconds, as are the next two. Empty for automatic exposure. */
	std::vector<double> exposures;
	/* From the start of one round to that of the next. */
	std::optional<double> interval;
	/* No round starts this long after the first, or later. */
	std::optional<double> duration;
	/* Only a duration can do without. */
	std::optional<unsigned> frames;
};

std::vector<Option> planOptions();

/* Of --trigger. */
Trigger triggerFrom(const Arguments &arguments);

} /* namespace interline::cli */
