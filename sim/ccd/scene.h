/* SPDX-License-Identifier: MIT */
/* What the simulated sensor looks at, and the light on it. */

#pragma once

#include <cstdint>
#include <vector>

#include "base/colour_chart.h"

namespace interline::sim {

/* An sRGB picture of surfaces, stretched over the effective area, or else a StarField. */
struct Scene {
	/* A test chart whose marker moves. */
	static Scene testChart();
	/* 6 x 4 patches, of the colours in kChartColours, that fill the picture. */
	static Scene colourChart();
	static Scene uniform(uint8_t red, uint8_t green, uint8_t blue);
	static Scene stars(double blur) { return { .starBlur = blur }; }

	bool operator==(const Scene &) const = default;

	unsigned width = 0;
	unsigned height = 0;
	std::vector<uint8_t> rgb;
	/* A white square crosses the picture this many times a second; 0 for none. */
	double markerSpeed = 0;
	/* Each of these is in place of `rgb`. */
	std::vector<uint16_t> rgb16;
	double starBlur = 0;
};

/* The moving square's place and size, as shares of the picture. */
constexpr struct {
	double top = 0.86;
	double height = 0.08;
	double width = 0.06;
} kMarker;

struct Light {
	/* 1 makes a white surface the datasheets' standard imaging condition I at 3200 K. */
	double level = 1;
	double kelvin = 6500;
	/* Ripple at twice this frequency, as from a lamp on the mains; 0 for none. */
	double mainsHertz = 0;
	double ripple = 0.5;
	/* Light from each rise of the strobe pin, as seconds at level 1. */
	double flash = 0;
};

} /* namespace interline::sim */
