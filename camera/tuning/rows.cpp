/* SPDX-License-Identifier: MIT */
/* Finds which of a sensor's possible row orders and tiles its frames show. */

#include "camera/tuning/rows.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.h"
#include "base/robust.h"
#include "camera/tuning/trials.h"
#include "sensor_db/database.h"

namespace interline {

namespace {

using Line = FrameLayout::Line;

constexpr int kMostStages = 3;

/* Of a field's usual line. One with a single lit row of two has twice this, and smear far less. */
constexpr double kLitLine = 0.15;

/* The least spread of the filters' responses to a red thing, as a share of their mean. */
constexpr double kColourful = 0.1;
/* The colour matrices are assumed, and a red thing is any red, so the match is never exact. */
constexpr double kLeastMatch = 0.8;

void addIfPossible(std::vector<Sensor> &sensors, const Sensor &sensor,
		   const Corrections &corrections)
{
	try {
		sensors.push_back(corrected(sensor, corrections));
	} catch (const InputError &) {
		/* Some mode would lose its picture, so this is not what the sensor is. */
	}
}

/* Those of a line's rows that are effective, counted from the first that is. */
std::vector<unsigned> litRows(const Sensor &sensor, const Line &line)
{
	const Axis &axis = sensor.device.rows;
	std::vector<unsigned> lit;
	for (const int row :
	     frameRows(sensor.device, sensor.modes[0], line.field).rowsOf(line.index))
		if (row >= int(axis.frontBlack) && row < int(axis.frontBlack + axis.effective))
			lit.push_back(row - axis.frontBlack);
	return lit;
}

/* Field by field, since without a shutter the later ones gather more. */
std::vector<std::pair<Line, bool>> litLines(const TrialFrame &frame)
{
	std::vector<std::pair<Line, bool>> lines;
	for (unsigned field = 0; field < frame.layout().fieldLines.size(); field++) {
		std::vector<float> levels;
		for (unsigned index = 0; index < frame.layout().fieldLines[field]; index++) {
			const auto [even, odd] = frame.line({ field, index });
			levels.push_back(even + odd);
		}

		const double usual = spreadOf(levels).median;
		for (unsigned index = 0; index < levels.size(); index++)
			lines.push_back({ { field, index }, levels[index] > kLitLine * usual });
	}
	return lines;
}

/* What a red thing gives through these rows' filters, as a share of what a white one does. */
double redShare(const Sensor &sensor, const std::vector<unsigned> &rows, unsigned x)
{
	/* In CIE XYZ: sRGB's red with a little gloss, and its white. */
	constexpr std::array<double, 3> kRed = { 0.44, 0.25, 0.07 };
	constexpr std::array<double, 3> kWhite = { 0.95, 1, 1.09 };

	double red = 0;
	double white = 0;
	for (const unsigned row : rows) {
		const auto &weights =
			sensor.colour.back().fromXyz.at(sensor.device.tile.at(x, row).filter);
		red += std::inner_product(weights.begin(), weights.end(), kRed.begin(), 0.0);
		white += std::inner_product(weights.begin(), weights.end(), kWhite.begin(), 0.0);
	}
	return red / white;
}

double covariance(const std::vector<float> &a, const std::vector<float> &b)
{
	return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / a.size() -
	       mean(a) * mean(b);
}

/* The middle half of the picture, which the red thing surely covers. */
std::vector<Line> middleLines(const FrameLayout &layout)
{
	std::vector<Line> lines;
	for (unsigned y = layout.height() / 4; y < layout.height() * 3 / 4; y++)
		lines.push_back(layout.picture[y].source);
	return lines;
}

} /* namespace */

std::vector<Sensor> everyAnswer(const Sensor &sensor)
{
	std::vector<Sensor> all = { sensor };
	for (const Question &question : sensor.questions) {
		std::vector<Sensor> answered;
		for (const Sensor &earlier : all) {
			for (const std::string &answer : question.answers) {
				Corrections corrections = earlier.corrections;
				corrections.answers[question.name] = answer;
				addIfPossible(answered, sensor, corrections);
			}
		}
		all = std::move(answered);
	}
	return all;
}

std::vector<Sensor> everyFirstRow(const std::vector<Sensor> &sensors)
{
	std::vector<Sensor> all = sensors;
	for (const Sensor &sensor : sensors) {
		Corrections corrections = sensor.corrections;
		for (int stages = -kMostStages; stages <= kMostStages; stages++) {
			corrections.firstRow =
				stages * int(std::ceil(sensor.device.rowsPerStage()));
			if (stages)
				addIfPossible(all, sensor, corrections);
		}
	}
	return all;
}

std::vector<std::string> tileText(const Mosaic &tile)
{
	std::vector<std::string> rows;
	rows.reserve(tile.rows.size());
	for (const auto &[left, right] : tile.rows)
		rows.push_back({ char(left.filter), char(right.filter) });
	return rows;
}

std::vector<Sensor> everyPhase(const std::vector<Sensor> &sensors)
{
	std::vector<Sensor> all = sensors;
	for (const Sensor &sensor : sensors) {
		Corrections corrections = sensor.corrections;
		std::vector<std::string> &tile = corrections.tile = tileText(sensor.device.tile);
		for (size_t phase = 1; !sensor.colour.empty() && phase < 2 * tile.size(); phase++) {
			std::rotate(tile.begin(), tile.begin() + 1, tile.end());
			if (phase == tile.size())
				for (std::string &row : tile)
					std::swap(row[0], row[1]);
			addIfPossible(all, sensor, corrections);
		}
	}
	return all;
}

std::vector<Sensor> fittingRows(const std::vector<Sensor> &sensors, const TrialFrame &lamp)
{
	const std::vector<std::pair<Line, bool>> lines = litLines(lamp);

	std::vector<Sensor> fitting;
	std::ranges::copy_if(sensors, std::back_inserter(fitting), [&](const Sensor &sensor) {
		return std::ranges::all_of(lines, [&](const auto &line) {
			return litRows(sensor, line.first).empty() != line.second;
		});
	});
	return fitting;
}

/* Dividing by the lamp's frame takes out its shading, and each filter's own sensitivity. */
std::vector<Sensor> fittingColours(const std::vector<Sensor> &sensors, const TrialFrame &lamp,
				   const TrialFrame &red)
{
	const std::vector<Line> lines = middleLines(lamp.layout());
	std::vector<float> seen;
	for (const Line &line : lines)
		for (const unsigned x : { 0, 1 })
			seen.push_back(red.line(line)[x] / std::max(lamp.line(line)[x], 1.0));

	if (mean(seen) < 0.01)
		throw TuningError("the red thing gives almost no light. Take a brighter one, under "
				  "the same lamp");
	if (std::sqrt(covariance(seen, seen)) < kColourful * mean(seen))
		throw TuningError("the red thing looks grey: all filters see it alike. Take a "
				  "stronger red, and let it fill the picture");

	std::vector<double> matches;
	for (const Sensor &sensor : sensors) {
		std::vector<float> expected;
		for (const Line &line : lines)
			for (const unsigned x : { 0, 1 })
				expected.push_back(redShare(sensor, litRows(sensor, line), x));
		matches.push_back(
			covariance(seen, expected) /
			std::sqrt(covariance(seen, seen) * covariance(expected, expected)));
	}

	const double best = std::ranges::max(matches);
	if (!(best >= kLeastMatch))
		throw TuningError("no phase of the sensor's tile explains the colours. Check that "
				  "the thing is red, and the file's tile");

	std::vector<Sensor> fitting;
	for (size_t i = 0; i < sensors.size(); i++)
		if (matches[i] == best)
			fitting.push_back(sensors[i]);
	return fitting;
}

} /* namespace interline */
