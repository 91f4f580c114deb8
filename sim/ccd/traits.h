/* SPDX-License-Identifier: MIT */
/* How good one simulated sensor is. Signals are in volts at its output, shares are of 1. */

#pragma once

#include <map>

#include "sensor_db/sensor.h"

namespace interline::sim {

/* The light of the datasheets' tests. */
constexpr double kTestKelvin = 3200;

/* Dark current, against that at 60 degrees Celsius. It halves every 8 degrees. */
double darkFactor(double celsius);

struct Traits {
	/* The datasheet's typical values, and a value well inside the limit where it has none. */
	static Traits typical(const Device &device);

	/* Volts a second from one photodiode at the centre, for white at level 1 and 3200 K. */
	std::map<Filter, double> response;
	double saturation; /* of one photodiode */
	/* The share of a row's light that leaks into the vertical register beside it. */
	double smear;
	double shading;	      /* the loss of response in the corners, growing with radius squared */
	double colourShading; /* red and blue change by this much from left to right */
	double lineCrawl;     /* the step in response from one line of a field to the next */
	double fieldFlicker;  /* the step in signal from one readout to the next */
	double lag;	      /* the share that a readout leaves behind */
	double responseSpread; /* rms, from pixel to pixel */

	double temperature = 25; /* degrees Celsius */
	double darkRate;	 /* volts a second at 60 degrees Celsius */
	double darkShading;	 /* its rise from left to right, as a share of its mean */
	double darkSpread;	 /* rms, from pixel to pixel */
	double hotShare;	 /* of all pixels */
	double hotFactor;	 /* the mean of their dark current, over that of the rest */

	double voltsPerElectron;
	double readNoise;
	double resetNoise;
	bool shotNoise = true;
	/* What the clocks add to each cell of every line that is read: rms, over readNoise. */
	double readoutPattern = 0;

	double glow = 0;	     /* volts a second beside the amplifier, while it is on */
	double registerDark = 0;     /* of a stage of the vertical register, over a photodiode's */
	double registerCapacity = 3; /* of a cell of the horizontal one, in full photodiodes */
};

} /* namespace interline::sim */
