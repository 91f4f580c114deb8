/* SPDX-License-Identifier: MIT */
/* The black level of every line, from the optical black. */

#include "pipeline/analysis/black_level.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>

#include "base/robust.h"
#include "pipeline/analysis/line_kernels.h"
#include "pipeline/engine/plane.h"
#include "pipeline/engine/prefetcher.h"

namespace interline::pipeline {

namespace {

/* More columns than this would add time and no accuracy. */
constexpr unsigned kMaxColumns = 128;
/* The lines in which the columns are compared with each other. */
constexpr size_t kSurveyLines = 64;
/*
 * The drift has a knot every so many lines, each fitted to the lines within a reach. That averages
 * the lines' noise down to a tenth, and still follows dark current and a clamp's settling.
 */
constexpr size_t kKnotSpacing = 32;
constexpr int kKnotReach = 96;
/* Hot pixels count for no more than this many deviations. */
constexpr int kOutlierDeviations = 4;

/* The mean of the two fifths of the sorted values that lie closest together. */
float densest(std::span<const float> sorted)
{
	const size_t count = (2 * sorted.size() + 4) / 5;
	size_t best = 0;
	for (size_t first = 1; first + count <= sorted.size(); first++) {
		if (sorted[first + count - 1] - sorted[first] <
		    sorted[best + count - 1] - sorted[best])
			best = first;
	}
	const auto chosen = sorted.subspan(best, count);
	return std::accumulate(chosen.begin(), chosen.end(), 0.0F) / count;
}

} /* namespace */

BlackLevel::BlackLevel(const FrameLayout &layout, double fixed)
	: columns_(layout.black), mean_(fixed)
{
	if (columns_.count > kMaxColumns)
		columns_ = { columns_.first + (columns_.count - kMaxColumns) / 2, kMaxColumns };

	for (const FrameLayout::PictureLine &line : layout.picture)
		lines_.push_back({ line.source, true });
	for (const FrameLayout::Line &line : layout.shielded)
		lines_.push_back({ line, false });
	std::sort(lines_.begin(), lines_.end(), [](const Line &a, const Line &b) {
		return std::tie(a.source.field, a.source.index) <
		       std::tie(b.source.field, b.source.index);
	});

	samples_.resize(lines_.size() * columns_.count + kMaxLanes);
	goodMask_.resize(columns_.count + kMaxLanes);
	offsets_.resize(columns_.count);
	sortedOffsets_.resize(columns_.count);
	deviations_.resize(columns_.count);
	goodColumns_.reserve(columns_.count);
	for (const unsigned count : layout.fieldLines)
		levels_.emplace_back(count, fixed);
}

std::span<const uint16_t> BlackLevel::samplesOf(size_t line) const
{
	return std::span(samples_).subspan(line * columns_.count, columns_.count);
}

void BlackLevel::measure(const LineReader &reader)
{
	if (!columns_.count)
		return;

	for (size_t i = 0; i < lines_.size(); i++) {
		/* The processor cannot foresee such short reads so far apart. */
		constexpr size_t kAhead = 12;
		if (i + kAhead < lines_.size())
			Prefetcher(reader.samples(lines_[i + kAhead].source, columns_), 1)
				.advance();
		reader.read(lines_[i].source, columns_, &samples_[i * columns_.count]);
	}
	surveyColumns();
	for (size_t i = 0; i < lines_.size(); i++)
		lines_[i].measured = lineLevel(i);

	for (auto first = lines_.begin(); first != lines_.end();) {
		const auto end = std::find_if(first, lines_.end(), [&](const Line &line) {
			return line.source.field != first->source.field;
		});
		fitDrift({ first, end });
		first = end;
	}

	const float share = lineNoiseShare(reader);
	double sum = 0;
	for (const Line &line : lines_) {
		const float level = line.drift + share * (line.measured - line.drift);
		levels_[line.source.field][line.source.index] = level;
		sum += level;
	}
	mean_ = sum / lines_.size();
}

/* Finds the noise of one pixel, and each column's offset from the middle of its line. */
void BlackLevel::surveyColumns()
{
	const size_t count = std::min(kSurveyLines, lines_.size() - 1);
	const size_t width = columns_.count;
	const auto surveyed = [&](size_t i) { return i * (lines_.size() - 1) / count; };

	/* The step between two lines has no column offsets, and that to a neighbour no line's. */
	std::array<int, 4 * kSurveyLines> steps;
	for (size_t i = 0; i < 4 * count; i++) {
		const auto upper = samplesOf(surveyed(i / 4));
		const auto lower = samplesOf(surveyed(i / 4) + 1);
		const size_t x = i * 7 % width;
		const size_t next = (x + 1) % width;
		steps[i] =
			std::abs(upper[x] - lower[x] - (x == next ? 0 : upper[next] - lower[next]));
	}
	/* Four samples make two deviations, and a median is 0.67 of that. Allow for rounding. */
	outlierLimit_ =
		kOutlierDeviations * (3 * median(std::span(steps).first(4 * count)) + 4) / 4;

	std::array<int64_t, kMaxColumns> sums{};
	std::array<int64_t, kMaxColumns> squares{};
	std::array<uint16_t, 15> some;
	for (size_t i = 0; i < count; i++) {
		const auto samples = samplesOf(surveyed(i));
		for (size_t k = 0; k < some.size(); k++)
			some[k] = samples[k * width / some.size()];
		const int centre = median<uint16_t>(some);
		for (size_t x = 0; x < width; x++) {
			const int64_t offset =
				std::clamp(samples[x] - centre, -outlierLimit_, outlierLimit_);
			sums[x] += offset;
			squares[x] += offset * offset;
		}
	}
	for (size_t x = 0; x < width; x++) {
		offsets_[x] = float(sums[x]) / count;
		deviations_[x] =
			std::sqrt(float(squares[x] * int64_t(count) - sums[x] * sums[x])) / count;
	}
	pixelNoise_ = median<float>(deviations_);
	chooseColumns(3 * pixelNoise_ / std::sqrt(count));
}

/* Stuck, offset and lit columns may be half of all, so look for the largest agreement. */
void BlackLevel::chooseColumns(double tolerance)
{
	std::copy(offsets_.begin(), offsets_.end(), sortedOffsets_.begin());
	std::sort(sortedOffsets_.begin(), sortedOffsets_.end());
	const float centre = densest(sortedOffsets_);

	for (size_t x = 0; x < offsets_.size(); x++)
		sortedOffsets_[x] = offsets_[x] = std::abs(offsets_[x] - centre);
	/* However they scatter, the nearest third of the columns is kept. */
	const float third = ranked<float>(sortedOffsets_, sortedOffsets_.size() / 3);

	goodColumns_.clear();
	for (size_t x = 0; x < offsets_.size(); x++) {
		goodMask_[x] = offsets_[x] <= std::max<double>(tolerance, third) ? UINT16_MAX : 0;
		if (goodMask_[x])
			goodColumns_.push_back(x);
	}
}

float BlackLevel::lineLevel(size_t line) const
{
	const auto samples = samplesOf(line);
	const size_t count = goodColumns_.size();
	/* Three samples place the limits well enough, and one hot pixel cannot move them. */
	const auto [lower, upper] =
		std::minmax(samples[goodColumns_[0]], samples[goodColumns_[count - 1]]);
	const int centre = std::clamp(samples[goodColumns_[count / 2]], lower, upper);
	const uint16_t low = std::max(0, centre - outlierLimit_);
	const uint16_t high = std::min<int>(centre + outlierLimit_, UINT16_MAX);
	return float(sumWithin(samples.data(), goodMask_.data(), samples.size(), low, high)) /
	       count;
}

/* Local linear regression, which follows a slope right to the ends of the field. */
void BlackLevel::fitDrift(std::span<Line> field)
{
	const auto knot = [&](int centre) {
		/* The sums of weights, and of those times distance and distance squared. */
		int64_t moment[3] = {};
		double level = 0;
		double slope = 0;
		const int end = std::min<int>(field.size(), centre + kKnotReach);
		for (int i = std::max(0, centre - kKnotReach); i < end; i++) {
			const int distance = i - centre;
			const int weight = kKnotReach - std::abs(distance);
			moment[0] += weight;
			moment[1] += weight * distance;
			moment[2] += weight * distance * distance;
			level += double(weight) * field[i].measured;
			slope += double(weight * distance) * field[i].measured;
		}
		const int64_t determinant = moment[0] * moment[2] - moment[1] * moment[1];
		return determinant ? (moment[2] * level - moment[1] * slope) / determinant
				   : level / moment[0];
	};

	double from = knot(0);
	for (size_t first = 0; first < field.size(); first += kKnotSpacing) {
		const size_t end = std::min(first + kKnotSpacing, field.size());
		const double to = knot(end);
		const double step = (to - from) / (end - first);
		for (size_t i = first; i < end; i++)
			field[i].drift = from + step * (i - first);
		from = to;
	}
}

/* Wiener's weight for a line's deviation from the drift, if the picture bears it out. */
double BlackLevel::lineNoiseShare(const LineReader &reader)
{
	double variance = 0;
	for (const Line &line : lines_)
		variance += (line.measured - line.drift) * (line.measured - line.drift);
	variance /= lines_.size();

	const double ofPixels = pixelNoise_ * pixelNoise_ / goodColumns_.size();
	/* Below this the gain is under 3 % of the lines' noise, and may be the estimate's own. */
	constexpr double kWorthCorrecting = 1.25;
	if (variance <= kWorthCorrecting * ofPixels)
		return 0;
	return std::min(1 - ofPixels / variance, shareInPicture(reader));
}

/*
 * Interference can strike the black columns alone. So regress each picture line's step from its
 * neighbours of the same colours on the black's. Gives the most that the slope may be, or 0
 * if it is not clearly above 0.
 */
double BlackLevel::shareInPicture(const LineReader &reader) const
{
	constexpr size_t kLines = 256;
	constexpr unsigned kPixels = 31;
	const FrameLayout::Columns active = reader.layout().active;
	const unsigned width = std::min(kPixels, active.count);

	double blackSquares = 0;
	double pictureSquares = 0;
	double products = 0;
	size_t count = 0;
	for (size_t i = 2; i + 2 < lines_.size(); i += 1 + lines_.size() / kLines) {
		const Line *const lines[] = { &lines_[i - 2], &lines_[i], &lines_[i + 2] };
		if (!lines[0]->inPicture || !lines[2]->inPicture ||
		    lines[0]->source.field != lines[2]->source.field)
			continue;

		/* Move about the picture, so that no one feature of the scene prevails. */
		const unsigned first = active.first + i * 97 % (active.count - width + 1);
		std::array<std::array<uint16_t, kPixels>, 3> values;
		for (size_t k = 0; k < 3; k++)
			reader.read(lines[k]->source, { first, width }, values[k].data());
		std::array<int, kPixels> steps;
		for (size_t x = 0; x < width; x++)
			steps[x] = 2 * values[1][x] - values[0][x] - values[2][x];

		/* The scene's own edges are limited, or they would hide all else. */
		const double black =
			2 * lines[1]->measured - lines[0]->measured - lines[2]->measured;
		const double limit = 2 * outlierLimit_ + 2 * std::abs(black);
		const double picture = median(std::span(steps).first(width));
		if (std::abs(picture) > limit)
			continue;
		blackSquares += black * black;
		pictureSquares += picture * picture;
		products += black * picture;
		count++;
	}
	if (count < 3 || blackSquares == 0)
		return 0;

	const double slope = products / blackSquares;
	const double unexplained = std::max(0.0, pictureSquares - slope * products);
	const double error = std::sqrt(unexplained / (count - 1) / blackSquares);
	return slope > 3 * error ? slope + error : 0;
}

} /* namespace interline::pipeline */
