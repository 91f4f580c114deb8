/* SPDX-License-Identifier: MIT */
/* How good one simulated sensor is. */

#include "sim/ccd/traits.h"

#include <algorithm>
#include <cmath>

#include "sim/ccd/spectrum.h"

namespace interline::sim {

namespace {

double item(const Device &device, const std::string &key, double shareOfMax, double otherwise = 0)
{
	const auto entry = device.characteristics.items.find(key);
	if (entry == device.characteristics.items.end())
		return otherwise;

	const Limit &limit = entry->second;
	return limit.nominal() * (limit.typical || limit.min ? 1 : shareOfMax);
}

/* What the datasheet's sensitivity refers to: green, or else the mean of all filters. */
double referenceOf(const std::map<Filter, double> &response)
{
	if (response.contains(Filter::Red) && response.contains(Filter::Green))
		return response.at(Filter::Green);

	double sum = 0;
	for (const auto &[filter, value] : response)
		sum += value;
	return sum / response.size();
}

/*
 * The spectra give the shape. The datasheet's ratios and sensitivity, where it has them, the size.
 */
std::map<Filter, double> typicalResponse(const Device &device)
{
	std::map<Filter, double> response;
	for (const auto &[filter, bands] : device.physics.response)
		response[filter] = FilterResponse(bands, kTestKelvin).white();

	const auto setRatio = [&](const char *key, Filter filter, Filter against) {
		if (response.contains(filter) && response.contains(against))
			response[filter] =
				response[against] *
				item(device, key, 1, response[filter] / response[against]);
	};
	setRatio("ratio_r_g", Filter::Red, Filter::Green);
	setRatio("ratio_b_g", Filter::Blue, Filter::Green);
	setRatio("ratio_mg_g", Filter::Magenta, Filter::Green);
	setRatio("ratio_ye_cy", Filter::Yellow, Filter::Cyan);

	const Characteristics &table = device.characteristics;
	const double scale = item(device, "sensitivity", 1) / table.accumulation / table.mixedRows /
			     referenceOf(response);
	for (auto &[filter, value] : response)
		value *= scale;
	return response;
}

} /* namespace */

double darkFactor(double celsius)
{
	return std::exp2((celsius - 60) / 8);
}

Traits Traits::typical(const Device &device)
{
	const Characteristics &table = device.characteristics;
	return {
		.response = typicalResponse(device),
		.saturation = 1.15 * device.photodiodeSaturation(),
		/* The datasheets scale smear to a bright patch a tenth of the picture high. */
		.smear = 10 * item(device, "smear", 0.4),
		.shading = 0.03,
		.colourShading = 0.01,
		.lineCrawl = item(device, "line_crawl_g", 0.15),
		.fieldFlicker = item(device, "flicker_y", 0.15),
		.lag = item(device, "lag", 0.2),
		.responseSpread = 0.005,
		.darkRate = item(device, "dark_signal", 0.25) / table.darkAccumulation /
			    table.mixedRows / darkFactor(table.darkTemperature),
		.darkShading = 0.1,
		.darkSpread = 0.1,
		.hotShare = 1e-4,
		.hotFactor = 200,
		.voltsPerElectron = device.physics.voltsPerElectron,
		.readNoise = device.physics.readNoise,
		.resetNoise = device.physics.resetNoise,
		.readoutPattern = 0.07, /* assumed: it shows only in a stack of frames */
		.glow = 0.002,
		.registerDark = 0.05,
	};
}

} /* namespace interline::sim */
