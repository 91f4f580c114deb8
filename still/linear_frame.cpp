/* SPDX-License-Identifier: MIT */
/* A frame's picture as plain numbers, and means of many. */

#include "still/linear_frame.h"

#include <algorithm>
#include <cmath>

#include "pipeline/still.h"
#include "still/files/field_store.h"

namespace interline {

LinearFrame linearFrameOf(const Shot &shot, pipeline::Stages stages)
{
	pipeline::LinearImage image = pipeline::developLinear(*shot.source, shot.frame, stages);
	/* What the pipeline's whole numbers lost of a file's fractions is put back. */
	for (unsigned y = 0; shot.rounded && y < image.size.height; y++) {
		for (unsigned x = 0; x < image.size.width; x++) {
			float &sample = image.samples[size_t{ y } * image.size.width + x];
			const double exact = shot.storedAt(x, y);
			sample =
				(double(sample) - FieldStore::sampleFor(exact, shot)) * shot.scale +
				exact - shot.offset;
		}
	}
	const double clip = shot.source->whiteLevel - shot.source->blackLevel;
	return { image.size, std::move(image.samples), clip * shot.scale };
}

/* The dummy pixels are developed as if they were the picture, and come out below black. */
std::optional<double> blackAboveIdle(const Shot &shot)
{
	if (shot.source->layout.dummy.count < pipeline::kMinSide)
		return std::nullopt;

	pipeline::Source source = *shot.source;
	source.layout.active = source.layout.dummy;
	Shot idle = shot;
	idle.source = &source;
	return -cleanMean(linearFrameOf(idle).samples);
}

double roughness(const LinearFrame &plane)
{
	std::vector<float> steps(plane.samples.size() - 2);
	for (size_t i = 0; i < steps.size(); i++)
		steps[i] = plane.samples[i + 2] - plane.samples[i];
	return spreadOf(steps).sigma / std::sqrt(2);
}

void Stack::add(const LinearFrame &plane, double factor)
{
	const size_t pixels = plane.samples.size();
	if (!count_++) {
		sum_ = { plane.size, std::vector<float>(pixels), plane.clip * factor };
		lowest_.assign(pixels, INFINITY);
		highest_.assign(pixels, -INFINITY);
	}
	for (size_t i = 0; i < pixels; i++) {
		const float value = plane.samples[i] * factor;
		sum_.samples[i] += value;
		lowest_[i] = std::min(lowest_[i], value);
		highest_[i] = std::max(highest_[i], value);
	}
}

/* Of fewer than five frames, dropping two would cost more in noise than a rare hit does. */
LinearFrame Stack::mean() const
{
	LinearFrame result = sum_;
	for (size_t i = 0; i < result.samples.size(); i++) {
		float &value = result.samples[i];
		value = count_ < 5 ? value / count_
				   : (value - lowest_[i] - highest_[i]) / (count_ - 2);
	}
	return result;
}

} /* namespace interline */
