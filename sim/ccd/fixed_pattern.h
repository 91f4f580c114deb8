/* SPDX-License-Identifier: MIT */
/* How fast each photodiode fills, in the light and in the dark. Optical black is included. */

#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "sensor_db/sensor.h"
#include "sim/ccd/scene.h"
#include "sim/ccd/traits.h"

namespace interline::sim {

/* Volts a second, at level 1. */
struct LightRates {
	std::vector<float> pixels;
	std::vector<float> columnMeans;
	std::map<Filter, float> white;
	double markerSpeed;
};

LightRates lightRates(const Device &device, const Traits &traits, const Scene &scene, double kelvin,
		      uint64_t seed);

/* Volts a second, at 60 degrees Celsius. */
std::vector<float> darkRates(const Device &device, const Traits &traits, uint64_t seed);

/* Volts for each cell of the horizontal register, whatever the exposure. */
std::vector<float> readoutOffsets(const Device &device, const Traits &traits, uint64_t seed);

} /* namespace interline::sim */
