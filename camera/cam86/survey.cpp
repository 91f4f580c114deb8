/* SPDX-License-Identifier: MIT */
/* What the middle of a cam86's picture tells. All thresholds are assumed. */

#include "camera/cam86/survey.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"

namespace interline::cam86 {

namespace {

/* Its corner is that of a tile. */
constexpr Area kMiddle = { 1000, 936, 1000, 128 };

uint16_t sampleAt(const RawFrame &frame, unsigned x, unsigned y)
{
	return frame.fields[0].samples[y * frame.fields[0].stride + x];
}

/* Between neighbours of one colour. A byte in the wrong place can only add to it. */
double roughness(const RawFrame &frame)
{
	double sum = 0;
	for (unsigned y = 0; y < kMiddle.height; y++)
		for (unsigned x = 2; x < kMiddle.width; x++)
			sum += std::abs(sampleAt(frame, x, y) - sampleAt(frame, x - 2, y));
	return sum;
}

/* A flat picture cannot tell them all apart, so the camera's own stands unless it is beaten. */
ByteOrder smoothestOrder(Cam86Source &source)
{
	constexpr double kClearly = 0.995;

	ByteOrder best = source.spec().tuning.byteOrder;
	double least = kClearly * roughness(source.reread(best));
	for (const ByteOrder order :
	     { ByteOrder::HighFirst, ByteOrder::LowFirst, ByteOrder::OneLate }) {
		if (const double rough = roughness(source.reread(order)); rough < least) {
			best = order;
			least = rough;
		}
	}
	return best;
}

} /* namespace */

double Survey::level() const
{
	return std::reduce(sites.begin(), sites.end()) / sites.size();
}

Survey survey(Cam86Source &source, double exposure, std::optional<ByteOrder> order,
	      const Cancel &cancel)
{
	const Sensor &sensor = source.info().sensor;
	source.start(deriveMode(sensor, sensor.mode(""), { .window = kMiddle }), { exposure });
	if (!nextCurrent(source, cancel))
		throw Interrupted();

	Survey result = { order ? *order : smoothestOrder(source) };
	const RawFrame &frame = source.reread(result.byteOrder);
	/* The host's share of the offset lifts what the converter has clipped. */
	constexpr unsigned kNearZero = 32;
	constexpr double kShare = 1.0 / kMiddle.width / kMiddle.height;

	for (unsigned y = 0; y < kMiddle.height; y++) {
		for (unsigned x = 0; x < kMiddle.width; x++) {
			const uint16_t sample = sampleAt(frame, x, y);
			result.sites[y % 2 * 2 + x % 2] += 4 * kShare * sample;
			result.atZero += kShare * (sample < kNearZero);
			result.atWhite += kShare * (sample == UINT16_MAX);
		}
	}
	source.stop();
	return result;
}

Survey surveyInLight(Cam86Source &source, const Cancel &cancel)
{
	constexpr double kWanted = 16000; /* DN above black, in the brightest place of the tile */
	constexpr double kMostClipped = 0.05;
	constexpr double kLargestChange = 16;
	constexpr double kLongest = 2;
	constexpr unsigned kTries = 5;

	double exposure = 0.02;
	for (unsigned tries = 1;; tries++) {
		const Survey result = survey(source, exposure, {}, cancel);
		const double signal = std::ranges::max(result.sites) - source.spec().black;
		const double change =
			result.atWhite > kMostClipped
				? 1 / kLargestChange
				: kWanted / std::max(signal, kWanted / kLargestChange);
		if (tries == kTries || (change > 0.4 && (change < 3 || exposure == kLongest)))
			return result;
		exposure = std::min(exposure * change, kLongest);
	}
}

} /* namespace interline::cam86 */
