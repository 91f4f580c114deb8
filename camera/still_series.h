/* SPDX-License-Identifier: MIT */
/* The frames of one run as stills, with all that their headers tell. */

#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "base/date.h"
#include "camera/source/frame_source.h"
#include "still/calibration/store.h"

namespace interline {

class StillSeries
{
public:
	/* The source must outlive it. */
	StillSeries(FrameSource &source, Mode mode, std::string filter)
		: source_(source), mode_(std::move(mode)), filter_(std::move(filter))
	{
	}

	/*
	 * Loads the correction for frames of about these settings, so that one which does not fit
	 * is refused before the exposure. Throws as Calibrations::load() does.
	 */
	void calibrate(Calibrations &calibrations, pipeline::Stages stages,
		       const ExposureRequest &settings);
	/* Instead, for raw frames: they take only their EGAIN from there, and can do without. */
	void inform(Calibrations &calibrations, const ExposureRequest &settings);
	/* Null if there is none. */
	const Correction *correction() const { return correction_ ? &*correction_ : nullptr; }
	/* The mode's description for the live pipeline. It takes the correction's planes along. */
	pipeline::Source handOver();

	/* Call it as the frame arrives, since it asks the cooler. */
	Shot shot(const RawFrame &frame);

private:
	Shot withConditions(const pipeline::Frame &frame) const;
	std::string dateOf(const RawFrame &frame);

	FrameSource &source_;
	Mode mode_;
	std::string filter_;
	std::optional<Correction> correction_;
	WallClock wallClock_;
	/* From the frames' clock to the monotonic one. */
	std::optional<std::chrono::nanoseconds> shift_;
};

} /* namespace interline */
