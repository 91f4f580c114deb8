/* SPDX-License-Identifier: MIT */
/* The frames that a plan asks for, out of one run of the camera. */

#pragma once

#include <optional>
#include <stdexcept>

#include "cli/capture/plan.h"
#include "cli/capture/schedule.h"
#include "cli/capture/trigger_thread.h"

namespace interline::cli {

struct CameraFailure : std::runtime_error {
	using std::runtime_error::runtime_error;
};

class Series
{
public:
	/* With `alike`, the exposure loop settles once and sees no further frame. */
	Series(const Plan &plan, FrameSource &source, Camera &camera, bool alike);

	/* In place of the automatic white balance. */
	void setWhite(const pipeline::WhiteBalance &light);

	/*
	 * Each leaves the frame that is to be written in the camera, or is false at the end. They
	 * throw CameraFailure, and InputError if there is no frame at all.
	 */
	bool start(const CompiledMode &compiled);
	bool next();

	/* Tells the user of what was lost or missed, and stops the camera. */
	void finish();

private:
	bool settle();
	void takeWhite(bool repeatable);
	void arm();
	bool fire();
	bool await();
	bool accept(Wait wait);
	void count();
	std::string waitingText() const;

	bool startsRound() const { return taken_ % plan_.round() == 0; }
	bool bySoftware() const { return plan_.controls.trigger == Trigger::Software; }
	/* A software trigger is timed by the host, and all else by the frames' own stamps. */
	bool picksFrames() const { return plan_.interval && !bySoftware(); }
	double exposureStart() const;
	double exposuresInFrame() const;
	double framePeriod() const;

	const Plan &plan_;
	FrameSource &source_;
	Camera &camera_;
	const bool alike_;
	CameraControls controls_;
	Schedule schedule_;
	std::optional<TriggerThread> triggers_;
	double readoutPeriod_ = 0;
	/* On the host's clock: by then, the frame of the last trigger that counts has come. */
	std::optional<double> deadline_;

	unsigned taken_ = 0;
	bool over_ = false; /* the duration is */
	uint32_t sequence_ = 0;
	unsigned lost_ = 0;
	uint64_t missedBefore_ = 0;
};

} /* namespace interline::cli */
