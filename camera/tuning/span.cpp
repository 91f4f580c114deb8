/* SPDX-License-Identifier: MIT */
/* The lit part of a line or of a column, and the picture's place in it. */

#include "camera/tuning/span.h"

#include <fmt/core.h>

#include "base/robust.h"
#include "camera/tuning/trials.h"

namespace interline {

LitSpan litCells(const Device &device)
{
	const Axis &columns = device.columns;
	return { int(device.cellsBefore(columns.dummy + columns.frontBlack)),
		 int(device.cellsBefore(columns.total() - columns.rearBlack)) };
}

std::optional<int> placeWithin(const LitSpan &lit, int first, int count, int step)
{
	while (first < lit.first)
		first += step;
	while (first + count > lit.end)
		first -= step;
	return first >= lit.first ? std::optional(first) : std::nullopt;
}

int pictureCell(const Device &device, const LitSpan &lit)
{
	const int column = device.cellsPerColumn();
	const int count = column * device.columns.effective;

	/* The light begins with a whole column. */
	int first = device.cellsBefore(device.columns.dummy + device.columns.first());
	if ((first - lit.first) % column)
		first += first - 1 == lit.first ? -1 : 1;

	/* Steps of two columns keep the weave, of which no picture shows the upper row. */
	for (const int step : { 2 * column, column })
		if (const std::optional<int> cell = placeWithin(lit, first, count, step))
			return *cell;
	refuseColumns(lit.count() / column, device.columns.effective);
}

Corrections withLitCells(const Sensor &sensor, const LitSpan &lit, int picture)
{
	const Device &device = sensor.device;
	const Axis &columns = device.columns;
	const int column = device.cellsPerColumn();
	const Margins margins = { unsigned(picture - lit.first) / column,
				  (lit.end - picture + column - 1) / column - columns.effective };

	Corrections corrections = sensor.corrections;
	corrections.firstColumn = picture / column - int(columns.dummy + columns.first());
	if (picture % column != int(device.leadCells))
		corrections.leadCells = picture % column;
	if (margins != columns.margins)
		corrections.columnMargins = margins;
	return corrections;
}

/* What a shadow hides now would be taken for optical black, and be lit in the next picture. */
void checkSharpEdges(std::span<const float> levels, const LitSpan &lit)
{
	/* Clear of what a slow buffer carries over, and as many as any mosaic needs to repeat. */
	constexpr int kGap = 2;
	constexpr int kRun = 4;

	const auto exists = [&](int first) {
		return first >= 0 && first + kRun <= std::ssize(levels);
	};
	const auto level = [&](int first) { return mean(levels.subspan(first, kRun)); };
	for (const auto &[inside, outside] : { std::pair(lit.first + kGap, lit.first - kGap - kRun),
					       { lit.end - kGap - kRun, lit.end + kGap } })
		if (exists(inside) && exists(outside) && level(outside) > level(inside) / 2)
			throw TuningError(
				"the light fades out before the optical black begins. Take "
				"away whatever shades the sensor's edges");
}

void refuseColumns(int lit, unsigned stated)
{
	throw TuningError(fmt::format(
		"{} columns are lit, and the sensor's file has {}. Light the whole sensor "
		"evenly, to its edges, and check the file's columns and the H clocks",
		lit, stated));
}

} /* namespace interline */
