/* SPDX-License-Identifier: MIT */
/* A cam86's cooler. Its firmware regulates; the host ramps the target, and watches for faults. */

#pragma once

#include <mutex>

#include "camera/cam86/link.h"
#include "camera/cooler/cooler.h"

namespace interline::cam86 {

class Thermostat
{
public:
	using Time = std::chrono::nanoseconds;

	/* In kelvins a second. */
	explicit Thermostat(double ramp) : ramp_(ramp) {}

	/* Any thread may call these three. They are as in Cooler. */
	CoolerStatus status() const;
	void hold(std::optional<double> setPoint);
	bool running() const;

	/* The rest is for the thread that has the camera. This talks to it when that is due. */
	void attend(Link &link);
	/* A cam86 neither cools nor regulates while it takes a frame. */
	void countPause(Time duration);
	/* Frames have taken too much of its time, and the next should wait. */
	bool needsRest() const;
	/* The camera is gone. If it comes back, it is cooled again from where it then is. */
	void lose();

private:
	using State = CoolerStatus::State;

	/* What is forgotten when the power goes off. Times are in seconds. */
	struct Run {
		double reference;      /* the set point as far as the ramp has come */
		double target;	       /* for the firmware */
		double patience = 0;   /* until the reference may fall again */
		double timeAtRest = 0; /* near the set point; or without power, to warm */
		double stillTime = 0;  /* since the reading last moved */
		double doubtTime = 0;  /* since that became too long */
		double nudge = 0;      /* of the target, away from the reading */
		bool nudgeWarms = false;
		/* Since the power became high: the coldest, and the most that pauses took. */
		std::optional<double> low;
		double mostPausedShare = 0;
	};

	bool isRunning() const;
	void step(double temperature, double seconds, bool coarse);
	void moveReference(Run &run, double temperature, double seconds, bool coarse) const;
	void nudge(Run &run, bool coarse) const;
	std::string faultOf(Run &run, double temperature, double seconds) const;
	void judge(Run &run, double temperature, double seconds);
	void fail(std::string cause);

	const double ramp_;
	std::optional<Time> attended_;
	double silence_ = 0;
	double owed_ = 0;   /* seconds of cooling, for pauses */
	double paused_ = 0; /* since the last step */
	double pausedShare_ = 0;

	/* Guards the rest. */
	mutable std::mutex mutex_;
	CoolerStatus status_;
	std::optional<Run> run_;
};

} /* namespace interline::cam86 */
