/* SPDX-License-Identifier: MIT */
/* The exposure loop. */

#pragma once

#include <array>
#include <functional>
#include <optional>

#include "pipeline/statistics.h"

namespace interline::pipeline {

struct Exposure {
	double time = 0; /* in seconds */
	double gain = 1; /* analogue times digital; the camera divides it between them */
};

/*
 * Works out the scene's brightness from each frame and that frame's own settings, so it
 * needs to know nothing of how many frames a request takes to apply.
 */
class AutoExposure
{
public:
	struct Limits {
		double minTime = 0;
		double maxTime = 0;
		double maxGain = 16;
		/* The time that the sensor gives when asked for one. Gain makes up the rest. */
		std::function<double(double)> attainable;
	};

	struct Options {
		/* 50 or 60 keeps to whole periods of a lamp's flicker where it can; 0 for off. */
		double mainsHertz = 0;
		double bias = 0; /* in stops */
		/* A value that the user has set; the loop moves only the other. */
		std::optional<double> time;
		std::optional<double> gain;
	};

	explicit AutoExposure(Limits limits);

	/* What to ask for before there is any frame. */
	Exposure initial(const Options &options) const;
	/* What to ask for now. */
	Exposure update(const Statistics &statistics, const Options &options);
	/* The same, but so that the frame's peak is just below white, whatever becomes of the rest.
	 */
	Exposure updateForPeak(const Statistics &statistics, const Peak &peak,
			       const Options &options);
	/* The last frame was exposed as the loop wants, or as nearly as the limits let it be. */
	bool settled() const { return settled_; }

private:
	using Levels = std::array<float, Statistics::kZones>;

	double unclippedReading(const Statistics &statistics, double bias);
	Exposure follow(const Statistics &statistics, double factor, const Options &options);
	Exposure divide(double total, const Options &options) const;

	Limits limits_;
	/* Each zone over the reading, in the last frame that was hardly clipped. */
	std::optional<Levels> shape_;
	double total_ = 0;
	/* `total_` comes from a badly exposed frame, so the next reading replaces it outright. */
	bool rough_ = true;
	bool settled_ = false;
};

} /* namespace interline::pipeline */
