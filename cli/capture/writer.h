/* SPDX-License-Identifier: MIT */
/* From the camera's frames to the files of 'interline capture'. */

#pragma once

#include <optional>

#include "camera/still_series.h"
#include "cli/capture/plan.h"
#include "still/files/raw_still.h"
#include "still/files/recording.h"

namespace interline::cli {

class Writer
{
public:
	/* All of them must outlive it. Throws InputError for an output that cannot be made. */
	Writer(const Arguments &arguments, const Plan &plan, FrameSource &source, const Mode &mode);

	/* Loads the calibration, and gives the camera its description. Throws InputError. */
	pipeline::Source calibrate();
	/* That of the calibration's flat. */
	pipeline::WhiteBalance flatWhite() const;

	/* The exposure loop does not see raw stills, so that a series can be stacked. */
	bool writesRawStills() const { return plan_.linear || isRawStill(plan_.fileType); }
	unsigned frames() const { return destination_.frames(); }

	/* The camera's frame. */
	void write(Camera &camera);
	void finish() { destination_.finish(); }

private:
	void loadCorrection(Calibrations &calibrations, double exposure);
	Shot stillOf(const RawFrame &frame);
	void writeRaw(const Camera &camera);
	void writePicture(Camera &camera);

	const Arguments &arguments_;
	const Plan &plan_;
	FrameSource &source_;
	const Mode &mode_;
	formats::Destination destination_;
	StillSeries series_;
	/* Kept only while each exposure of a list needs its own correction. */
	std::optional<Calibrations> calibrations_;
	std::optional<RecordingWriter> recording_;
};

} /* namespace interline::cli */
