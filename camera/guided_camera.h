/* SPDX-License-Identifier: MIT */
/* A camera, and whoever sets its light: the user, or on the simulator the program itself. */

#pragma once

#include <iosfwd>
#include <string>

#include "camera/source/frame_source.h"
#include "still/shot.h"

namespace interline {

/* Everything that waits throws Interrupted on Ctrl-C. */
class GuidedCamera
{
public:
	/* Without `surroundings`, the user reads `out` and answers on `in`. */
	GuidedCamera(FrameSource &source, Surroundings *surroundings, std::istream &in,
		     std::ostream &out);
	~GuidedCamera();

	const SourceInfo &info() const { return source_.info(); }
	/* Null if there is none. */
	Cooler *cooler() const { return source_.cooler(); }

	/*
	 * Has the lighting set, which `request` puts in words. The sensor is powered down
	 * meanwhile. False if the user would rather skip the step. Without `celsius`, the
	 * temperature is left as it is.
	 */
	bool arrange(const std::string &request, const Lighting &lighting,
		     std::optional<double> celsius = 25);
	/* Likewise while the sensor runs, and without waiting for an answer. */
	void change(const std::string &request, const Lighting &lighting);
	void tell(const std::string &text);
	/* Waits until the cooler, which it must have, is steady there. */
	void cool(double setPoint);

	void start(const Mode &mode, const ExposureRequest &settings,
		   const RunOptions &options = {});
	/* In its quiet form, if the exposure is long. */
	void startStill(const Mode &mode, const ExposureRequest &settings);
	void apply(const ExposureRequest &settings);
	/* The next frame with the latest settings. */
	Shot take();

	/* Of the last one taken. */
	const Mode &mode() const { return mode_; }
	const RawFrame &frame() const { return source_.frame(); }

private:
	void start(const CompiledMode &compiled, const ExposureRequest &settings);

	FrameSource &source_;
	Surroundings *surroundings_;
	std::istream &in_;
	std::ostream &out_;
	Mode mode_ = {};
	double exposure_ = 0;
};

} /* namespace interline */
