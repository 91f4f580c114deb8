/* SPDX-License-Identifier: MIT */
/* How fast each photodiode fills, in the light and in the dark. */

#include "sim/ccd/fixed_pattern.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "sim/ccd/noise.h"
#include "sim/ccd/resampler.h"
#include "sim/ccd/spectrum.h"
#include "sim/ccd/star_field.h"

namespace interline::sim {

namespace {

std::map<Filter, FilterResponse> responses(const Device &device, const Traits &traits,
					   double kelvin)
{
	std::map<Filter, FilterResponse> result;
	for (const auto &[filter, bands] : device.physics.response) {
		const double gain =
			traits.response.at(filter) / FilterResponse(bands, kTestKelvin).white();
		result[filter] = FilterResponse(bands, kelvin, gain);
	}
	return result;
}

using SceneRows = std::function<std::span<const Resampler::Rgb>(unsigned y)>;

SceneRows rowsOf(const Scene &scene, const Device &device, const Traits &traits)
{
	if (!(scene.starBlur > 0))
		return std::bind_front(&Resampler::row, Resampler(scene, device.columns.effective,
								  device.rows.effective));

	double response = 0;
	for (const auto &[filter, voltsPerSecond] : traits.response)
		response = std::max(response, voltsPerSecond);
	const double full = response > 0 ? traits.saturation / response : 0;
	return std::bind_front(&StarField::row, StarField(device, scene.starBlur, full));
}

/* The scene fills the effective area, and a photodiode in a margin sees its nearest edge. */
unsigned seenBy(unsigned photodiode, const Axis &axis)
{
	return std::clamp(photodiode, axis.first(), axis.first() + axis.effective - 1) -
	       axis.first();
}

/* From -1 to 1 over the effective area. */
float offCentre(unsigned index, const Axis &axis)
{
	return (2.0f * index + 1) / axis.effective - 1;
}

float crawlGain(const Device &device, const Traits &traits, unsigned y)
{
	if (device.characteristics.mixedRows == 1)
		return 1 + traits.lineCrawl * (y % 2 ? -0.5 : 0.5);
	if (y % 2 == 0)
		return 1;

	/* Only the odd rows are in successive lines of both fields with opposite signs. */
	const auto rowSum = [&](unsigned row) {
		return traits.response.at(device.tile.at(0, row).filter) +
		       traits.response.at(device.tile.at(1, row).filter);
	};
	return 1 +
	       traits.lineCrawl * (y % 4 == 1 ? 0.5 : -0.5) * (rowSum(0) + rowSum(1)) / rowSum(1);
}

} /* namespace */

LightRates lightRates(const Device &device, const Traits &traits, const Scene &scene, double kelvin,
		      uint64_t seed)
{
	const Axis &columns = device.columns;
	const Axis &rows = device.rows;
	const NormalTable &normal = NormalTable::instance();
	const std::map<Filter, FilterResponse> filters = responses(device, traits, kelvin);
	const float shading = traits.shading / 2;
	const float tint = traits.colourShading / 2;
	const float spread = traits.responseSpread;

	LightRates rates = { std::vector<float>(size_t{ columns.photodiodes() } *
						rows.photodiodes()),
			     std::vector<float>(columns.photodiodes()),
			     {},
			     scene.markerSpeed };
	const SceneRows sceneRow = rowsOf(scene, device, traits);

	for (unsigned row = rows.frontBlack; row < rows.frontBlack + rows.lit(); row++) {
		const unsigned y = row - rows.first(); /* it wraps, as the tile repeats */
		const std::span<const Resampler::Rgb> surfaces = sceneRow(seenBy(row, rows));
		const FilterResponse pair[] = { filters.at(device.tile.at(0, y).filter),
						filters.at(device.tile.at(1, y).filter) };
		const size_t first = size_t{ row } * columns.photodiodes();
		const float crawl = crawlGain(device, traits, y);
		const float v = offCentre(seenBy(row, rows), rows);

		for (unsigned x = columns.frontBlack; x < columns.frontBlack + columns.lit(); x++) {
			const float u = offCentre(seenBy(x, columns), columns);
			const auto &[red, green, blue] = surfaces[seenBy(x, columns)];
			const float rate =
				pair[(x + columns.first()) % 2](
					{ red * (1 + tint * u), green, blue * (1 - tint * u) }) *
				crawl * (1 - shading * (u * u + v * v));
			rates.pixels[first + x] =
				rate * (1 + spread * normal(scramble(seed, first + x), 0));
			rates.columnMeans[x] += rate;
		}
	}

	for (float &mean : rates.columnMeans)
		mean /= rows.photodiodes();
	for (const auto &[filter, response] : filters)
		rates.white[filter] = response.white();
	return rates;
}

std::vector<float> darkRates(const Device &device, const Traits &traits, uint64_t seed)
{
	const unsigned width = device.columns.photodiodes();
	const NormalTable &normal = NormalTable::instance();
	const auto hotBelow = uint64_t(traits.hotShare * 0x1p32);
	const float spread = traits.darkSpread;

	std::vector<float> means(width);
	for (unsigned x = 0; x < width; x++)
		means[x] = traits.darkRate * (1 + traits.darkShading * ((x + 0.5) / width - 0.5));

	std::vector<float> rates(size_t{ width } * device.rows.photodiodes());
	for (size_t row = 0; row < rates.size(); row += width) {
		for (unsigned x = 0; x < width; x++) {
			const uint64_t bits = scramble(seed, row + x);
			float factor = std::max(0.0f, 1 + spread * normal(bits, 0));
			/* Hot pixels follow an exponential distribution. */
			if (bits >> 32 < hotBelow)
				factor = 1 -
					 (traits.hotFactor - 1) *
						 std::log(((bits >> 16 & 0xffff) + 0.5) / 0x10000);
			rates[row + x] = means[x] * factor;
		}
	}
	return rates;
}

std::vector<float> readoutOffsets(const Device &device, const Traits &traits, uint64_t seed)
{
	std::vector<float> offsets(device.cells());
	for (size_t cell = 0; cell < offsets.size(); cell++)
		offsets[cell] = traits.readoutPattern * traits.readNoise *
				NormalTable::instance()(scramble(seed, cell), 0);
	return offsets;
}

} /* namespace interline::sim */
