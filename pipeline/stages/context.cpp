/* SPDX-License-Identifier: MIT */
/* What the stages know of the stream, and of the frame in hand. */

#include "pipeline/stages/context.h"

#include <algorithm>
#include <cmath>

namespace interline::pipeline {

namespace {

/* Electrons in a white pixel at a gain of 1. Assumed: it is typical of small interline CCDs. */
constexpr double kFullWell = 12000;
/* At this gain one DN of the deepest converter is white. */
constexpr double kMostGain = 65536;

int reflected(int position, int size)
{
	if (position >= 0 && position < size)
		return position;
	const int period = 2 * (size - 1);
	const int within = std::abs(position) % period;
	return std::min(within, period - within);
}

const Source &checked(const Source &source)
{
	source.check();
	return source;
}

} /* namespace */

VideoShape VideoShape::of(const FrameLayout &layout, const Config &config)
{
	using enum PixelFormat;
	const bool fieldsApart = layout.interlaced && config.scan == Scan::Interlaced;
	const bool paired = config.format != Rgb24 && config.format != Rgb48;
	/* With an odd height, a flip would change which rows share their chroma. */
	return { fieldsApart ? 2 : 1, paired,
		 paired && config.format != Yuyv && !fieldsApart && config.size.height % 2 == 0 };
}

double Noise::deviationAt(double level) const
{
	return std::sqrt(floor + perLevel * level);
}

Context::Context(const Source &source, Stages chosen)
	: stages(chosen), colour(checked(source)), lines(LineModel::of(colour)),
	  analysis(source, colour.pattern(), chosen)
{
	setMatrix(diagonal(Vector3{ 1, 1, 1 }));
}

void Context::setMatrix(const Matrix3 &matrix)
{
	const auto weight = [](double value) {
		return int16_t(std::lround(std::clamp(value * 8192, -32767.0, 32767.0)));
	};
	toSrgb = matrix;
	for (size_t row = 0; row < weights.size(); row++)
		weights[row] = { weight(matrix[row][0]), weight(matrix[row][2]) };

	const auto inLuminance = [&](size_t column) {
		const Vector3 primaries{ matrix[0][column], matrix[1][column], matrix[2][column] };
		return weight(2 * dot(primaries, Vector3{ kRedInLuma, kGreenInLuma, kBlueInLuma }));
	};
	luminanceWeights = { inLuminance(0), inLuminance(2) };
}

/* The curve makes noise about the same at all levels, so one figure serves: that of a shadow. */
void Context::setNoise(const Noise &variances)
{
	constexpr double kLevel = 0.08;
	/* The sRGB curve's, at that level. */
	constexpr double kSlope = 1.9;

	noise = variances;
	darkNoise = noise.deviationAt(0);
	tonedNoise = kSlope * noise.deviationAt(kLevel * kWhite);
}

unsigned Context::columnFor(int x) const
{
	return reflected(x, layout().width());
}

unsigned Context::rowFor(int y) const
{
	const int height = layout().height();
	const int period = pattern().period();
	if (y > 0 && y < height - 1)
		return y;

	/* A mirror would upset a tile of four rows, so that is repeated. */
	int row = period == 2 ? reflected(y, height) : y;
	while (row < 0)
		row += period;
	while (row >= height)
		row -= period;

	const int inward = row < height / 2 ? row + period : row - period;
	const bool replace = stages.has(Stage::Demosaic) && layout().picture[row].halfLit;
	return replace && inward >= 0 && inward < height ? inward : row;
}

void Context::expose(double range)
{
	const Statistics &statistics = analysis.statistics();
	ColourModel::Levels gains{ 1, 1, 1, 1 };
	double gain = 1;
	if (stages.has(Stage::Colour)) {
		const ColourModel::Balance balance = colour.balance(controls.whiteBalance);
		gains = balance.gains;
		setMatrix(balance.toSrgb);
		if (lines)
			lines->balance(colour, controls.whiteBalance);
		gain = statistics.digitalGain > 0 ? std::min(statistics.digitalGain, kMostGain) : 1;
	} else if (stages.has(Stage::Demosaic)) {
		gains = colour.cameraGains();
	}

	clip = range;
	double mean = 0;
	for (size_t kind = 0; kind < pattern().kinds().size(); kind++) {
		scale[kind] = kWhite / range * gain * gains[kind];
		mean += scale[kind] / pattern().kinds().size();
	}

	setNoise({ .floor = statistics.readNoise * mean * statistics.readNoise * mean,
		   .perLevel = mean * range * std::max(1.0, statistics.analogueGain) / kFullWell });
}

} /* namespace interline::pipeline */
