/* SPDX-License-Identifier: MIT */
/* From a thermometer's readings to a Peltier's power. It knows no device and no clock. */

#pragma once

#include <optional>
#include <string>

#include "camera/cooler/cooler.h"
#include "camera/cooler/cooler_spec.h"

namespace interline {

/* The most mean power that proves the heat sink cool, with the sensor at this temperature. */
double safePower(double temperature);

class Regulator
{
public:
	/* In seconds: how often to call step(), and the longest that it works without a reading. */
	static constexpr double kInterval = 0.5;
	static constexpr double kLongestSilence = 4;

	explicit Regulator(CoolerSpec spec) : spec_(std::move(spec)) {}

	const CoolerStatus &status() const { return status_; }

	/* As Cooler::hold(). */
	void hold(std::optional<double> setPoint);
	/* `paused` is the share of those `seconds` in which no power reached the Peltier. */
	void step(std::optional<double> reading, double seconds, double paused = 0);
	void fail(std::string cause);

private:
	bool running() const;
	bool believe(std::optional<double> reading, double seconds);
	void average(double seconds, double paused);
	double powerLimit(double temperature) const;
	void moveReference(double seconds);
	void regulate(double temperature, double seconds);
	void challenge(double temperature, double seconds);
	void guard(double temperature, double seconds);
	void judge(double temperature, double seconds);

	CoolerSpec spec_;
	CoolerStatus status_;
	double silence_ = 0;
	double grain_ = 0.5; /* the thermometer's least step so far, if that is under 0.5 K */
	/* Means of the power that reached the Peltier, and of that which pauses withheld. */
	double delivered_ = 0;
	double withheld_ = 0;

	/* A reading that stands still, and must show that it can move. */
	struct Challenge {
		explicit Challenge(double temperature, bool patient);

		bool isMetBy(double temperature);
		/* As a share of the power limit. */
		double nudge() const;
		bool isLost() const;

		double reading;
		double furthest; /* that it has gone against the nudge */
		double time;	 /* of the nudge; negative while that is not yet due */
		bool warms = false;
		bool strict = false; /* one step is not enough */
	};

	/* From reaching the power limit until catching up with the reference. */
	struct Strain {
		double coldest = 0;
		double mostWithheld = 0;
		bool proven = false; /* the power has been seen to cool */
	};

	/* What is forgotten when the power goes off. */
	struct Run {
		bool begun = false;
		double reference = 0; /* the set point as far as the ramp has come */
		double integral = 0;
		double limit = 0;
		double demand = 0;     /* the loop's power, without a nudge */
		double timeAtRest = 0; /* near the set point; or without power, while warming */
		Challenge challenge{ 0, false };
		std::optional<Strain> strain;
	};
	Run run_;
};

} /* namespace interline */
