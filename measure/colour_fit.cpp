/* SPDX-License-Identifier: MIT */
/* A colour matrix from a picture of the usual 24-patch chart. */

#include "measure/colour_fit.h"

#include <algorithm>
#include <cmath>

#include "base/colour_chart.h"
#include "base/error.h"
#include "base/srgb.h"
#include "pipeline/colour/colour_model.h"

namespace interline::measure {

namespace {

using pipeline::Pattern;
using pipeline::Vector3;
using Levels = pipeline::ColourModel::Levels;

constexpr unsigned kAcross = 6;
constexpr unsigned kDown = 4;
constexpr unsigned kWhitePatch = 18; /* the greys follow it */
/* Rms, as a share of white. A real chart fits within a few per cent, and a turned one does not. */
constexpr double kWorstFit = 0.08;

ChartCorners wholePicture(pipeline::Size size)
{
	const unsigned left = size.width / (2 * kAcross);
	const unsigned top = size.height / (2 * kDown);
	const unsigned right = size.width - left;
	const unsigned bottom = size.height - top;
	return { { { left, top }, { right, top }, { right, bottom }, { left, bottom } } };
}

/* The middle of a patch, which is clear of its edges though the chart be turned or slanted. */
Levels patchLevels(const LinearImage &plane, const Pattern &pattern, const ChartCorners &corners,
		   unsigned patch)
{
	const auto distance = [&](unsigned a, unsigned b) {
		return std::hypot(double(corners[a].x) - corners[b].x,
				  double(corners[a].y) - corners[b].y);
	};
	const double u = double(patch % kAcross) / (kAcross - 1);
	const unsigned row = patch / kAcross;
	const double v = double(row) / (kDown - 1);
	const auto between = [&](unsigned pipeline::Point::*axis) {
		return int(std::lerp(std::lerp(corners[0].*axis, corners[1].*axis, u),
				     std::lerp(corners[3].*axis, corners[2].*axis, u), v));
	};
	const int x = between(&pipeline::Point::x);
	const int y = between(&pipeline::Point::y);
	/* A fifth of the pitch each way keeps well inside a patch and off the lines between. */
	const int reach =
		std::min(distance(0, 1) / (kAcross - 1), distance(0, 3) / (kDown - 1)) / 5;
	if (reach < Pattern::kRows / 2 || x < reach || y < reach ||
	    x + reach > int(plane.size.width) || y + reach > int(plane.size.height))
		throw InputError("the chart is too small, or reaches outside the picture");

	std::array<std::vector<float>, Pattern::kMaxKinds> samples;
	for (int down = y - reach; down < y + reach; down++)
		for (int across = x - reach; across < x + reach; across++)
			samples[pattern.kindAt(across, down)].push_back(plane.row(down)[across]);
	Levels levels{};
	for (size_t kind = 0; kind < pattern.kinds().size(); kind++)
		levels[kind] = cleanMean(samples[kind]);
	return levels;
}

Vector3 patchXyz(unsigned patch, double kelvin)
{
	Vector3 linear;
	std::ranges::transform(kChartColours[patch], linear.begin(),
			       [](uint8_t code) { return linearFromSrgb(code / 255.0); });
	return pipeline::srgbToXyz(kelvin) * linear;
}

/* Least squares. The eye sees errors in dark patches more, and in grey ones most. */
Vector3 fitKind(const std::vector<Vector3> &colours, const std::vector<Levels> &patches,
		unsigned kind)
{
	/* The six greys then count for a little more than the eighteen colours. */
	constexpr double kGreyWeight = 4;

	pipeline::Matrix3 normal;
	Vector3 products{};
	for (unsigned patch = 0; patch < patches.size(); patch++) {
		const Vector3 &xyz = colours[patch];
		const double weight = (patch >= kWhitePatch ? kGreyWeight : 1) / xyz[1];
		for (unsigned i = 0; i < 3; i++) {
			products[i] += weight * xyz[i] * patches[patch][kind];
			for (unsigned j = 0; j < 3; j++)
				normal[i][j] += weight * xyz[i] * xyz[j];
		}
	}
	return pipeline::inverse(normal) * products;
}

/* Kaczmarz's method ends at the filters nearest to its start that give the fitted sums. */
void splitSums(const Pattern &pattern, const std::vector<Vector3> &sums, ColourMatrix &matrix)
{
	/* There are at most four equations, so this is far more than they need. */
	constexpr unsigned kRounds = 50;

	for (unsigned step = 0; step < kRounds * sums.size(); step++) {
		const Mosaic::Site &site = pattern.kinds()[step % sums.size()];
		Vector3 &first = matrix.fromXyz[site.filter];
		Vector3 &second = matrix.fromXyz[site.mixedWith.value_or(site.filter)];
		const double scale = site.mixedWith ? 1 : 2;
		for (unsigned i = 0; i < 3; i++) {
			const double miss =
				scale * sums[step % sums.size()][i] - first[i] - second[i];
			first[i] += miss / 2;
			if (site.mixedWith)
				second[i] += miss / 2;
		}
	}
}

/* The prior that is nearest in temperature, at the scale of the fitted sums. */
ColourMatrix startFrom(const std::vector<ColourMatrix> &prior, const Pattern &pattern,
		       const std::vector<Vector3> &sums, double kelvin)
{
	if (prior.empty() || !pattern.mixed())
		return { kelvin, {} };

	ColourMatrix matrix = std::ranges::min(prior, {}, [&](const ColourMatrix &candidate) {
		return std::abs(candidate.kelvin - kelvin);
	});
	const Vector3 white = patchXyz(kWhitePatch, kelvin);
	double fitted = 0;
	double known = 0;
	for (size_t kind = 0; kind < sums.size(); kind++) {
		const Mosaic::Site &site = pattern.kinds()[kind];
		fitted += pipeline::dot(sums[kind], white);
		for (const Filter filter : { site.filter, site.mixedWith.value_or(site.filter) })
			known += pipeline::dot(matrix.fromXyz[filter], white);
	}
	for (auto &[filter, weights] : matrix.fromXyz)
		for (double &weight : weights)
			weight *= fitted / known;
	matrix.kelvin = kelvin;
	return matrix;
}

} /* namespace */

ChartFit fitChart(const LinearImage &plane, const Mosaic &mosaic,
		  std::optional<ChartCorners> corners, double kelvin,
		  const std::vector<ColourMatrix> &prior)
{
	const Pattern pattern(mosaic);
	if (pattern.monochrome())
		throw InputError("a monochrome sensor has no colour matrix");

	std::vector<Levels> patches;
	std::vector<Vector3> colours;
	for (unsigned patch = 0; patch < kAcross * kDown; patch++) {
		patches.push_back(patchLevels(plane, pattern,
					      corners.value_or(wholePicture(plane.size)), patch));
		colours.push_back(patchXyz(patch, kelvin));
	}
	const double white = std::ranges::max(patches[kWhitePatch]);
	if (white >= plane.whiteLevel)
		throw InputError("the chart's white patch is clipped; expose less");
	for (Levels &levels : patches)
		for (double &level : levels)
			level /= white;

	std::vector<Vector3> sums;
	double squares = 0;
	for (unsigned kind = 0; kind < pattern.kinds().size(); kind++) {
		sums.push_back(fitKind(colours, patches, kind));
		for (unsigned patch = 0; patch < patches.size(); patch++)
			squares += std::pow(pipeline::dot(sums[kind], colours[patch]) -
						    patches[patch][kind],
					    2);
	}
	const double error = std::sqrt(squares / (sums.size() * patches.size()));
	if (!(white > 0 && error < kWorstFit))
		throw InputError("the patches are not those of a 24-patch chart; let it fill the "
				 "picture with its greys at the bottom, or give --corners");

	ChartFit fit{ startFrom(prior, pattern, sums, kelvin), error };
	splitSums(pattern, sums, fit.matrix);
	return fit;
}

} /* namespace interline::measure */
