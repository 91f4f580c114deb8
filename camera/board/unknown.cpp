/* SPDX-License-Identifier: MIT */
/* A simulated board and sensor that are not quite what their files say. */

#include "camera/board/unknown.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "base/error.h"
#include "sensor_db/database.h"

namespace interline {

namespace {

/* The standard's distributions differ between libraries; its engines do not. */
class Dice
{
public:
	explicit Dice(uint64_t seed) : engine_(seed) {}

	int from(int low, int high) { return low + int(engine_() % (high - low + 1)); }
	double between(double low, double high)
	{
		return low + (high - low) * from(0, 1000) / 1000;
	}

private:
	std::mt19937_64 engine_;
};

std::vector<std::string> drawTile(const Mosaic &tile, Dice &dice)
{
	const unsigned left = dice.from(0, 1);
	const unsigned top = dice.from(0, tile.rows.size() - 1);

	std::vector<std::string> rows;
	for (unsigned y = top; y < top + tile.rows.size(); y++)
		rows.push_back(
			{ char(tile.at(left, y).filter), char(tile.at(left + 1, y).filter) });
	return rows;
}

/* Those draws are repeated that would leave some mode without its picture. */
Corrections drawCorrections(const Sensor &sensor, Dice &dice)
{
	Corrections corrections;
	for (unsigned attempt = 0; attempt < 100; attempt++) {
		for (const Question &question : sensor.questions)
			corrections.answers[question.name] =
				question.answers[dice.from(0, question.answers.size() - 1)];
		corrections.firstRow =
			dice.from(-2, 2) * int(std::ceil(sensor.device.rowsPerStage()));
		if (!sensor.colour.empty())
			corrections.tile = drawTile(sensor.device.tile, dice);

		try {
			corrected(sensor, corrections);
			return corrections;
		} catch (const InputError &) {
			continue;
		}
	}
	return {};
}

/* A file with margins knows where its picture is, and not where the light ends. */
void drawLitArea(const Sensor &sensor, Dice &dice, Unknowns &unknowns)
{
	Corrections &corrections = unknowns.corrections;
	const auto upTo = [&](unsigned most, unsigned step) {
		return step * dice.from(0, int(most / step));
	};

	const Axis &columns = sensor.device.columns;
	if (columns.margins != Margins() && sensor.assumes("columns")) {
		unknowns.firstColumn = 0;
		corrections.columnMargins = { upTo(columns.margins.front + columns.dummy / 2, 1),
					      upTo(columns.margins.rear + columns.rearBlack / 2,
						   1) };
	}

	const Axis &rows = sensor.device.rows;
	const unsigned stage = std::ceil(sensor.device.rowsPerStage());
	if (rows.margins != Margins() && sensor.assumes("rows")) {
		corrections.firstRow = 0;
		corrections.rowMargins = { upTo(rows.margins.front, stage),
					   upTo(rows.margins.rear, stage) };
	}
}

} /* namespace */

/* A driver and the buffer add up to half a pixel at the most. */
Unknowns::Unknowns(const Sensor &sensor, uint64_t seed)
{
	Dice dice(seed);

	delays = { .resetDriver = dice.between(0, 0.3),
		   .horizontalDriver = dice.between(0, 0.3),
		   .buffer = dice.between(0, 0.2),
		   .settling = dice.between(0.02, 0.06) };
	extraLatency = dice.from(-1, 4);

	/* The clamp must still find the optical black, and the line must hold the picture. */
	const Axis &columns = sensor.device.columns;
	firstColumn = dice.from(-int(std::min(columns.dummy, 1U)),
				int(std::min(columns.rearBlack / 4, 2U)));

	/* Only colours show the weave. */
	const bool rewoven = sensor.assumes("weave") && !sensor.colour.empty() && dice.from(0, 1);
	corrections = drawCorrections(sensor, dice);
	drawLitArea(sensor, dice, *this);
	if (rewoven) {
		corrections.weave = sensor.device.weave;
		std::swap(corrections.weave[2], corrections.weave[3]);
	}
}

Device Unknowns::device(const Sensor &sensor) const
{
	Device truth = corrected(sensor, corrections).device;
	truth.columns.dummy += firstColumn;
	return truth;
}

sim::BoardOptions Unknowns::board(sim::BoardOptions options) const
{
	options.delays = delays;
	options.converter.extraLatency = extraLatency;
	return options;
}

} /* namespace interline */
