/* SPDX-License-Identifier: MIT */
/* A Peltier between the sensor's cold finger and a heat sink, with a thermometer. */

#pragma once

#include <optional>

namespace interline::sim {

/* All are assumed: a module of 12 V and 3 A, under a small copper finger. */
struct PeltierTraits {
	double supply = 12;	   /* volts, smoothed, at a duty of 1; negative for swapped leads */
	double seebeck = 0.05;	   /* volts a kelvin */
	double resistance = 3.6;   /* ohms */
	double conductance = 0.27; /* watts a kelvin, through the module */
	double leak = 0.06;	   /* likewise, from the air to the finger */
	double sinkConductance = 3; /* likewise, from the sink to the air */
	double fingerCapacity = 45; /* joules a kelvin */
	double sinkCapacity = 200;
	double thermometerLag = 4; /* seconds */
	double ambient = 25;	   /* degrees Celsius */

	enum class Thermometer {
		Sound,
		Lost,
		Stuck,
		Loose, /* it hangs in the air */
	} thermometer = Thermometer::Sound;
};

class Peltier
{
public:
	explicit Peltier(const PeltierTraits &initial = {}) : traits(initial)
	{
		soak(traits.ambient);
	}

	/* Puts the air and all parts at one temperature. */
	void soak(double celsius);
	void setDuty(double duty) { duty_ = duty; }
	double duty() const { return duty_; }
	void run(double seconds);

	/* The truth, and what a thermometer with a DS18B20's steps makes of it. */
	double temperature() const { return finger_; }
	std::optional<double> reading() const;
	double sinkTemperature() const { return sink_; }

	/* They may change at any time. */
	PeltierTraits traits;

private:
	void integrate(double seconds);

	double duty_ = 0;
	double finger_ = 0;
	double sink_ = 0;
	double probe_ = 0;
};

} /* namespace interline::sim */
