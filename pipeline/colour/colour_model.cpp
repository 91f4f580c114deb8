/* SPDX-License-Identifier: MIT */
/* What each kind of sample sees under a given light, and the way from there to sRGB. */

#include "pipeline/colour/colour_model.h"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.h"

namespace interline::pipeline {

namespace {

constexpr Matrix3 kSrgbToXyz{ { { { 0.4124564, 0.3575761, 0.1804375 },
				  { 0.2126729, 0.7151522, 0.0721750 },
				  { 0.0193339, 0.1191920, 0.9503041 } } } };
constexpr Matrix3 kBradford{ { { { 0.8951, 0.2664, -0.1614 },
				 { -0.7502, 1.7135, 0.0367 },
				 { 0.0389, -0.0685, 1.0296 } } } };

/* The light for which the demosaic's channels are sRGB's, if they are not the filters' own. */
constexpr WhiteBalance kReference{};

/* Krystek's approximation of the black bodies' chromaticity, as XYZ with a Y of 1. */
Vector3 blackBody(double kelvin)
{
	const double t = std::clamp(kelvin, ColourModel::kMinKelvin, ColourModel::kMaxKelvin);
	const double u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t * t) /
			 (1 + 8.42420235e-4 * t + 7.08145163e-7 * t * t);
	const double v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t * t) /
			 (1 - 2.89741816e-5 * t + 1.61456053e-7 * t * t);
	return { 1.5 * u / v, 1, (4 - u - 10 * v) / (2 * v) };
}

/* From the sRGB of surfaces to their XYZ under a light of the given XYZ. */
Matrix3 litBy(const Vector3 &white)
{
	const Matrix3 cones = kBradford * kSrgbToXyz;
	const Vector3 from = cones * kGrey;
	const Vector3 to = kBradford * white;
	return inverse(kBradford) *
	       diagonal(Vector3{ to[0] / from[0], to[1] / from[1], to[2] / from[2] }) * cones;
}

Vector3 whiteOf(const WhiteBalance &light)
{
	const auto tint = [](double gain) {
		return 1 / std::clamp(gain, ColourModel::kMinGain, ColourModel::kMaxGain);
	};
	return litBy(blackBody(light.kelvin)) * Vector3{ tint(light.red), 1, tint(light.blue) };
}

/* Filters that pass sRGB's primaries, or sums of them. */
ColourMatrix idealFilters()
{
	const Matrix3 weights = transpose(inverse(litBy(whiteOf(kReference))));
	return { kReference.kelvin,
		 { { Filter::Red, weights * Vector3{ 1, 0, 0 } },
		   { Filter::Green, weights * Vector3{ 0, 1, 0 } },
		   { Filter::Blue, weights * Vector3{ 0, 0, 1 } },
		   { Filter::Cyan, weights * Vector3{ 0, 1, 1 } },
		   { Filter::Magenta, weights * Vector3{ 1, 0, 1 } },
		   { Filter::Yellow, weights * Vector3{ 1, 1, 0 } },
		   { Filter::Clear, weights * kGrey } } };
}

/* Matrices come at any scale, but can be blended only at one. Throws InputError. */
ColourMatrix normalised(ColourMatrix matrix, const Pattern &pattern)
{
	double sum = 0;
	for (const Mosaic::Site &kind : pattern.kinds()) {
		for (const Filter filter : { kind.filter, kind.mixedWith.value_or(kind.filter) }) {
			const auto found = matrix.fromXyz.find(filter);
			const double level = found == matrix.fromXyz.end()
						     ? 0
						     : dot(found->second, blackBody(matrix.kelvin));
			if (!(level > 0 && matrix.kelvin > 0))
				throw InputError(fmt::format(
					"the colour matrix for {} K gives filter {} no response",
					matrix.kelvin, char(filter)));
			sum += level;
		}
	}
	for (auto &[filter, weights] : matrix.fromXyz) {
		for (double &weight : weights)
			weight *= 2 * pattern.kinds().size() / sum;
	}
	return matrix;
}

Matrix<3, Pattern::kMaxKinds> ownChannels(const Pattern &pattern)
{
	constexpr Filter kFilters[] = { Filter::Red, Filter::Green, Filter::Blue };
	Matrix<3, Pattern::kMaxKinds> channels;
	for (size_t channel = 0; channel < 3; channel++) {
		for (size_t kind = 0; kind < pattern.kinds().size(); kind++)
			channels[channel][kind] = pattern.monochrome() ||
						  pattern.kinds()[kind].filter == kFilters[channel];
	}
	return channels;
}

bool moderate(const Matrix3 &matrix)
{
	constexpr double kLargest = 1000;
	return std::all_of(matrix.rows.begin(), matrix.rows.end(),
			   [](const Vector3 &row) { return dot(row, row) < kLargest * kLargest; });
}

} /* namespace */

Matrix3 srgbToXyz(double kelvin)
{
	return litBy(blackBody(kelvin));
}

ColourModel::ColourModel(const Source &source)
	: pattern_(source.layout.mosaic),
	  measured_(!source.colour.empty() && !pattern_.monochrome()),
	  channels_(ownChannels(pattern_))
{
	for (const ColourMatrix &matrix : measured_ ? source.colour : std::vector{ idealFilters() })
		matrices_.push_back(normalised(matrix, pattern_));
	if (pattern_.monochrome())
		return;

	const Response seen = scaledResponse(kReference);
	const Matrix3 spread = inverse(transpose(seen) * seen);
	if (!moderate(spread))
		throw InputError("the filters do not tell three colours apart");
	if (!pattern_.bayer())
		channels_ = spread * transpose(seen);
}

/* Between two matrices, linear in the reciprocal of the temperature, as in DNG. */
Vector3 ColourModel::filterResponse(Filter filter, double kelvin) const
{
	size_t upper = 0;
	while (upper + 1 < matrices_.size() && matrices_[upper].kelvin < kelvin)
		upper++;
	const ColourMatrix &hot = matrices_[upper];
	if (upper == 0 || kelvin >= hot.kelvin)
		return hot.fromXyz.at(filter);

	const ColourMatrix &cool = matrices_[upper - 1];
	const double weight = (1 / cool.kelvin - 1 / kelvin) / (1 / cool.kelvin - 1 / hot.kelvin);
	Vector3 result = cool.fromXyz.at(filter);
	for (size_t i = 0; i < 3; i++)
		result[i] += weight * (hot.fromXyz.at(filter)[i] - result[i]);
	return result;
}

/* From XYZ to each kind of sample. */
ColourModel::Response ColourModel::response(double kelvin) const
{
	Response result;
	for (size_t kind = 0; kind < pattern_.kinds().size(); kind++) {
		const Mosaic::Site &site = pattern_.kinds()[kind];
		result[kind] = filterResponse(site.filter, kelvin);
		if (!site.mixedWith)
			continue;
		const Vector3 other = filterResponse(*site.mixedWith, kelvin);
		for (size_t i = 0; i < 3; i++)
			result[kind][i] += other[i];
	}
	return result;
}

ColourModel::Levels ColourModel::neutral(const WhiteBalance &light) const
{
	/* An extreme tint can lie outside the camera's gamut. */
	constexpr double kLeast = 0.01;
	Levels levels = response(light.kelvin) * whiteOf(light);
	for (size_t kind = 0; kind < pattern_.kinds().size(); kind++)
		levels[kind] = std::max(kLeast, levels[kind]);
	return levels;
}

/* From the sRGB of surfaces to samples that are scaled to give 1 for white. */
ColourModel::Response ColourModel::scaledResponse(const WhiteBalance &light) const
{
	Levels scales = neutral(light);
	for (double &scale : scales)
		scale = scale > 0 ? 1 / scale : 0;
	return diagonal(scales) * response(light.kelvin) * litBy(whiteOf(light));
}

ColourModel::Balance ColourModel::balance(const WhiteBalance &light) const
{
	Balance result{ neutral(light), diagonal(kGrey) };
	const double strongest = *std::max_element(result.gains.begin(), result.gains.end());
	for (double &gain : result.gains)
		gain = gain > 0 ? strongest / gain : 0;

	const Matrix3 toSrgb = inverse(channels_ * scaledResponse(light));
	if (!pattern_.monochrome() && moderate(toSrgb))
		result.toSrgb = toSrgb;
	return result;
}

Vector3 ColourModel::srgb(const Balance &balance, const Levels &levels) const
{
	Levels scaled;
	for (size_t kind = 0; kind < scaled.size(); kind++)
		scaled[kind] = levels[kind] * balance.gains[kind];
	return balance.toSrgb * (channels_ * scaled);
}

/* What is left of the first kind after the best fit of a colour to it. */
ColourModel::Levels ColourModel::relation(const WhiteBalance &light) const
{
	const Response seen = scaledResponse(light);
	Levels weights = seen * (inverse(transpose(seen) * seen) * seen[0]);
	weights[0] -= 1;
	return weights;
}

Vector3 ColourModel::share(Filter filter, unsigned kind) const
{
	if (pattern_.monochrome())
		return { 1 / 3.0, 1 / 3.0, 1 / 3.0 };

	Vector3 weights =
		transpose(litBy(whiteOf(kReference))) * filterResponse(filter, kReference.kelvin);
	for (double &weight : weights)
		weight /= neutral(kReference)[kind];
	return weights;
}

ColourModel::Levels ColourModel::cameraGains() const
{
	if (pattern_.bayer())
		return { 1, 1, 1, 0 };

	Levels gains = balance(kReference).gains;
	const double largest = *std::max_element(gains.begin(), gains.end());
	for (double &gain : gains)
		gain /= largest;
	return gains;
}

std::vector<ColourMatrix> ColourModel::cameraMatrices() const
{
	std::vector<ColourMatrix> result;
	for (const ColourMatrix &matrix : matrices_) {
		const Matrix3 seen = channels_ * diagonal(cameraGains()) * response(matrix.kelvin);
		result.push_back({ matrix.kelvin,
				   { { Filter::Red, seen[0] },
				     { Filter::Green, seen[1] },
				     { Filter::Blue, seen[2] } } });
	}
	return result;
}

} /* namespace interline::pipeline */
