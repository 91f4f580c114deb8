/* SPDX-License-Identifier: MIT */
/* The lit part of a line or of a column, and the picture's place in it. */

#pragma once

#include <optional>
#include <span>

#include "sensor_db/sensor.h"

namespace interline {

/* Cells of the horizontal register, or rows of photodiodes, in the order of readout. */
struct LitSpan {
	int count() const { return end - first; }

	int first;
	int end;
};

/* As the sensor's file has them. */
LitSpan litCells(const Device &device);

/* Where `count` are all lit: from `first` on, or the fewest steps from there. */
std::optional<int> placeWithin(const LitSpan &lit, int first, int count, int step);

/* The picture's first cell: the file's if that leaves it wholly lit. Throws TuningError. */
int pictureCell(const Device &device, const LitSpan &lit);

/* What gives the sensor these lit cells, with its picture from the cell `picture` on. */
Corrections withLitCells(const Sensor &sensor, const LitSpan &lit, int picture);

/* Throws TuningError if the light fades out, as at a shadow's edge. `levels` are above black. */
void checkSharpEdges(std::span<const float> levels, const LitSpan &lit);

/* Throws TuningError. */
[[noreturn]] void refuseColumns(int lit, unsigned stated);

} /* namespace interline */
