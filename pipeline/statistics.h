/* SPDX-License-Identifier: MIT */
/* What the exposure and white-balance loops know of a frame. */

#pragma once

#include <array>
#include <cstdint>

namespace interline::pipeline {

/* Levels are linear shares of the clipping level, before digital gain and white balance. */
struct Statistics {
	static constexpr unsigned kZonesAcross = 16;
	static constexpr unsigned kZonesDown = 12;
	static constexpr unsigned kZones = kZonesAcross * kZonesDown;

	struct Zone {
		/* The mean of each kind of sample, in the order of their first appearance. */
		std::array<float, 4> level{};
		/* That of the kind which is strongest over the frame, and so clips first. */
		float mean = 0;
		float clipped = 0; /* the share of its samples */
	};

	std::array<Zone, kZones> zones;
	double mean = 0;
	double clipped = 0;

	double blackLevel = 0; /* in DN */
	double readNoise = 0;  /* in DN rms, from the optical black; 0 if there is none */

	/* The frame's own settings. */
	double exposure = 0;
	double analogueGain = 1;
	double digitalGain = 1;
};

/* The brightest thing in a frame, other than a hot pixel. */
struct Peak {
	/* Assumed: it leaves room for sharpening, and for a flat field's gain. */
	static constexpr double kWanted = 0.8;

	/* A share of white after white balance and the matrix, but before digital gain. */
	double level = 0;
	bool clipped = false; /* in the sensor or the converter, so it is brighter than that */
};

} /* namespace interline::pipeline */
