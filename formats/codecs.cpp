/* SPDX-License-Identifier: MIT */
/* What the image formats share. */

#include "formats/codecs.h"

#include <algorithm>
#include <cmath>

namespace interline::formats {

std::vector<uint16_t> wholeSamples(const Raster &image)
{
	const float highest = image.maxValue;
	std::vector<uint16_t> whole(image.samples.size());
	for (size_t i = 0; i < whole.size(); i++)
		whole[i] = std::lrint(std::clamp(image.samples[i], 0.0F, highest));
	return whole;
}

std::vector<uint8_t> packSamples(const Raster &image)
{
	const bool wide = image.maxValue > 255;
	std::vector<uint8_t> bytes;
	bytes.reserve(image.samples.size() * (wide ? 2 : 1));
	for (const float value : image.samples) {
		const uint16_t sample = std::lrint(std::clamp<float>(value, 0, image.maxValue));
		if (wide)
			bytes.push_back(sample >> 8);
		bytes.push_back(sample);
	}
	return bytes;
}

void unpackSamples(const uint8_t *bytes, Raster &image)
{
	const bool wide = image.maxValue > 255;
	for (size_t i = 0; i < image.samples.size(); i++)
		image.samples[i] = wide ? bytes[2 * i] << 8 | bytes[2 * i + 1] : bytes[i];
}

/*
 * Read the wrong way round, a picture is noise: each DN between neighbours becomes 256. Samples
 * with an empty low byte are smoother when swapped too, but they are only 8 bits shifted up.
 */
bool bytesSeemSwapped(const Raster &image, double leastStep)
{
	const auto swapped = [](float sample) { return __builtin_bswap16(uint16_t(sample)); };
	const size_t step = 2 * image.channels;
	double roughness[2] = {};
	unsigned highest[2] = {};
	for (size_t i = 0; i < image.samples.size(); i++) {
		const float sample = image.samples[i];
		const float before = image.samples[i >= step ? i - step : i];
		roughness[0] += std::abs(sample - before);
		roughness[1] += std::abs(swapped(sample) - swapped(before));
		highest[0] = std::max<unsigned>(highest[0], sample);
		highest[1] = std::max<unsigned>(highest[1], swapped(sample));
	}

	const bool noise = roughness[0] > 4 * roughness[1] && highest[1] > 255 &&
			   roughness[0] > leastStep * image.samples.size();
	return highest[1] <= image.maxValue && (highest[0] > image.maxValue || noise);
}

void swapBytes(Raster &image)
{
	for (float &sample : image.samples)
		sample = __builtin_bswap16(uint16_t(sample));
}

} /* namespace interline::formats */
