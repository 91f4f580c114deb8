/* SPDX-License-Identifier: MIT */
/* The weights that take a picture from one size to another. */

#include "pipeline/output/resampling.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>
#include <span>

namespace interline::pipeline {

namespace {

using Weights = Resampling::Weights;

/* The weight at a distance from a pixel that is `stretch` wide, which is 1 or more. In samples. */
using Filter = double (*)(double distance, double stretch);

/* Catmull and Rom's. */
double cubic(double distance, double stretch)
{
	const double d = std::abs(distance) / stretch;
	if (d < 1)
		return 1 + d * d * (1.5 * d - 2.5);
	return d < 2 ? -0.5 * (d - 1) * (d - 2) * (d - 2) : 0;
}

/*
 * For light, in which the cubic's lobes would draw dark rings around highlights. The B-splines of
 * three and four samples blur as pixels of 1.4 and 1.7 do, with half the cubic's samples.
 */
double spline(double distance, double stretch)
{
	const double d = std::abs(distance) / std::max(1.0, stretch / 2);
	if (stretch < 1.6)
		return d < 0.5 ? 0.75 - d * d : d < 1.5 ? (1.5 - d) * (1.5 - d) / 2 : 0;
	return d < 1 ? 2 / 3.0 + d * d * (d / 2 - 1) : d < 2 ? (2 - d) * (2 - d) * (2 - d) / 6 : 0;
}

/* The share of a sample that the pixel covers. It is enough for chroma that pixels share. */
double box(double distance, double stretch)
{
	return std::clamp((stretch + 1) / 2 - std::abs(distance), 0.0, 1.0);
}

/* For colour that is to be interpolated once more. Two samples do until some would be skipped. */
double narrowBox(double distance, double stretch)
{
	return box(distance, stretch < 1.5 ? 1 : stretch);
}

Weights rounded(int first, const std::vector<double> &exact)
{
	Weights weights{ first, 1, {} };
	double sum = 0;
	long given = 0;
	for (const double weight : exact) {
		sum += weight;
		const long value = std::lround(sum * Resampling::kOne) - given;
		given += value;
		if (value || !weights.values.empty())
			weights.values.push_back(value);
		else
			weights.first++;
	}
	while (weights.values.back() == 0)
		weights.values.pop_back();
	weights.heaviest = std::ranges::max_element(weights.values) - weights.values.begin();
	return weights;
}

/* For a pixel of the given width at `target`, from samples at rising positions. */
Weights weightsAt(std::span<const double> positions, double target, double width, Filter filter)
{
	const int count = positions.size();
	target = std::clamp(target, positions.front(), positions.back());
	const int before = std::upper_bound(positions.begin(), positions.end() - 1, target) -
			   positions.begin() - 1;
	const double index =
		before + (target - positions[before]) / (positions[before + 1] - positions[before]);
	const double stretch =
		std::max(1.0, width * (count - 1) / (positions.back() - positions.front()));

	const int first = std::max<int>(0, std::floor(index - 2 * stretch) + 1);
	const int end = std::min<int>(count, std::ceil(index + 2 * stretch));
	std::vector<double> weights;
	for (int i = first; i < end; i++)
		weights.push_back(filter(i - index, stretch));
	const double total = std::accumulate(weights.begin(), weights.end(), 0.0);

	double centre = 0;
	for (int i = first; i < end; i++)
		centre += (weights[i - first] /= total) * positions[i];
	/*
	 * A box, uneven spacing and the edges put the centre of the weights off the target. At an
	 * edge a wide filter is too far off for two weights to mend.
	 */
	const double shift = (target - centre) / (positions[before + 1] - positions[before]);
	if (stretch < 2 || std::abs(shift) < 0.1) {
		weights[before - first] -= shift;
		weights[before + 1 - first] += shift;
	}
	return rounded(first, weights);
}

/* Each of `step` fields comes from its own rows. */
std::vector<Weights> rowWeights(const Placement &down, unsigned height, int step, Filter filter)
{
	std::vector<std::vector<double>> fields(step);
	for (size_t y = 0; y < down.positions.size(); y++)
		fields[y % step].push_back(down.positions[y]);

	std::vector<Weights> rows;
	for (unsigned y = 0; y < height; y++) {
		Weights &row = rows.emplace_back(
			weightsAt(fields[y % step], down.shown.centreOf(y, height),
				  step * down.shown.length / height, filter));
		row.first = row.first * step + y % step;
		row.step = step;
	}
	return rows;
}

/* For every `step`th column of the result, moved to the right by `offset` of its columns. */
std::vector<Weights> columnWeights(const Placement &across, unsigned width, Filter filter,
				   int step = 1, double offset = 0)
{
	std::vector<Weights> columns;
	for (unsigned x = 0; x < width; x += step)
		columns.push_back(weightsAt(across.positions,
					    across.shown.centreOf(x + offset, width),
					    step * across.shown.length / width, filter));
	return columns;
}

/* From every second column, starting with `phase`, to the same of the result. */
std::vector<Weights> siteWeights(const Placement &across, unsigned width, int phase)
{
	Placement sites{ {}, across.shown };
	for (size_t x = phase; x < across.positions.size(); x += 2)
		sites.positions.push_back(across.positions[x]);
	return columnWeights(sites, width, narrowBox, 2, phase);
}

} /* namespace */

Placement Placement::plain(unsigned count)
{
	Placement placement{ std::vector<double>(count), { 0, double(count) } };
	std::iota(placement.positions.begin(), placement.positions.end(), 0.5);
	return placement;
}

Placement Placement::paired() const
{
	Placement pairs{ {}, shown };
	for (size_t i = 0; i < positions.size(); i += 2)
		pairs.positions.push_back(
			(positions[i] + positions[std::min(i + 1, positions.size() - 1)]) / 2);
	return pairs;
}

Resampling::Resampling(const Placement &across, const Placement &down, Size wanted,
		       VideoShape wantedShape)
	: size(wanted), shape(wantedShape), chromaRowStep_(shape.rowStep)
{
	luma.rows = rowWeights(down, size.height, shape.rowStep, cubic);
	chroma.rows = shape.halvedChroma ? rowWeights(down, size.height / 2, 1, box) : luma.rows;

	/* A cut must begin at an even column, as the chroma of a pair does. */
	const double pitch = across.positions[1] - across.positions[0];
	if (across.shown.length == pitch * size.width &&
	    std::fmod(across.shown.start, 2 * pitch) == 0) {
		left = across.shown.start / pitch;
	} else {
		luma.columns = columnWeights(across, size.width, cubic);
		if (shape.pairedChroma)
			chroma.columns = columnWeights(across.paired(), size.width, box, 2, 0.5);
	}

	findTop();
	findOldest();
}

Resampling::Resampling(const Placement &across, const Placement &down, Size wanted,
		       const Pattern &pattern)
	: size(wanted), chromaRowStep_(2)
{
	const bool keepsRows = size.height == down.positions.size();
	luma = { rowWeights(down, size.height, 1, keepsRows ? box : spline),
		 columnWeights(across, size.width, spline) };
	chroma = { rowWeights(down, size.height, 2, narrowBox),
		   siteWeights(across, size.width, pattern.colourPhase(0)) };
	oddChromaColumns = siteWeights(across, size.width, pattern.colourPhase(1));
	findOldest();
}

void Resampling::findTop()
{
	/* Rows keep their chroma and their field only if the cut begins at an even one. */
	const int first = lumaRow(0).first;
	if (!luma.columns.empty() || first % 2)
		return;
	for (int y = 0; y < int(size.height); y++) {
		if (lumaRow(y).first != first + y || lumaRow(y).last() != first + y)
			return;
	}
	top = first;
}

void Resampling::findOldest()
{
	oldest_.assign(size.height + 1, INT_MAX);
	for (int y = size.height - 1; y >= 0; y--)
		oldest_[y] = std::min({ oldest_[y + 1], lumaRow(y).first,
					chroma.rows[shape.halvedChroma ? y / 2 : y].first });
}

int Resampling::inside(int y, int step) const
{
	const int last = size.height - 1;
	step = std::min<int>(step, size.height);
	return y < 0 ? -y % step : y > last ? last - (y - last) % step : y;
}

Span Resampling::spanOf(unsigned width) const
{
	return Span(luma.columns.empty() ? size.width : width, kNarrowMargin, left);
}

const Weights &Resampling::lumaRow(int y) const
{
	return luma.rows[inside(y, shape.rowStep)];
}

const Weights *Resampling::chromaRow(int y) const
{
	const int row = inside(y, chromaRowStep_);
	if (!shape.halvedChroma)
		return &chroma.rows[row];
	return y & 1 ? nullptr : &chroma.rows[row / 2];
}

int Resampling::oldestFrom(int y) const
{
	return oldest_[std::max(0, std::min<int>(y, size.height - chromaRowStep_))];
}

int Resampling::newestFor(int y) const
{
	const Weights *const colour = chromaRow(y);
	return std::max(lumaRow(y).last(), colour ? colour->last() : 0);
}

int Resampling::rowsToKeep(int batch) const
{
	/* Above the picture, the first rows of both fields come by turns. */
	int newest = newestFor(-1);
	int keep = 1;
	for (int y = 0; y < int(size.height); y++) {
		newest = std::max(newest, newestFor(y));
		keep = std::max(keep, newest - oldestFrom(y + 1 - batch) + 1);
	}
	return keep;
}

void Resampling::prefetch(int y) const
{
	__builtin_prefetch(lumaRow(y).values.data());
	if (const Weights *const colour = chromaRow(y))
		__builtin_prefetch(colour->values.data());
}

} /* namespace interline::pipeline */
