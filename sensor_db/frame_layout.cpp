/* SPDX-License-Identifier: MIT */
/* Where the picture and the optical black lie in a mode's fields. */

#include "sensor_db/frame_layout.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "base/error.h"
#include "sensor_db/sensor.h"

namespace interline {

namespace {

struct LineContent {
	FrameLayout::Line line;
	std::vector<int> rows; /* counted from the first effective row */
	unsigned lit = 0;
	unsigned shielded = 0;

	double centre() const
	{
		return std::reduce(rows.begin(), rows.end(), 0.0) / rows.size() + 0.5;
	}
};

LineContent contentOf(const Axis &axis, const RowOrder &order, FrameLayout::Line line)
{
	LineContent content = { line };
	for (const int photodiode : order.rowsOf(line.index)) {
		const int row = photodiode - int(axis.first());
		content.rows.push_back(row);
		if (row >= 0 && row < int(axis.effective))
			content.lit++;
		else if (photodiode >= 0 && photodiode < int(axis.photodiodes()) &&
			 unsigned(photodiode) - axis.frontBlack >= axis.lit())
			content.shielded++;
	}
	return content;
}

/* All lines of all fields, top to bottom. */
std::vector<LineContent> sortedLines(const Device &device, const Mode &mode,
				     const std::vector<unsigned> &fieldLines)
{
	std::vector<LineContent> lines;
	for (unsigned field = 0; field < mode.fields.size(); field++) {
		const RowOrder order = frameRows(device, mode, field);
		for (unsigned index = 0; index < fieldLines[field]; index++)
			lines.push_back(contentOf(device.rows, order, { field, index }));
	}
	std::ranges::stable_sort(lines, {}, &LineContent::centre);
	return lines;
}

/* From the first wholly lit line on, less those that the mode skips. */
std::vector<LineContent> pictureLines(std::vector<LineContent> lines, const Mode &mode)
{
	const auto whollyLit = [](const LineContent &line) { return line.lit == line.rows.size(); };
	lines.erase(lines.begin(), std::ranges::find_if(lines, whollyLit));
	std::erase_if(lines, [](const LineContent &line) { return line.lit == 0; });

	if (lines.size() < mode.skippedLines + mode.height)
		throw InputError(fmt::format("its row order gives {} lit lines, but its height and "
					     "skipped lines need {}",
					     lines.size(), mode.skippedLines + mode.height));

	const auto first = lines.begin() + mode.skippedLines;
	return { first, first + mode.height };
}

Mosaic::Site siteOf(const Mosaic &tile, const LineContent &line, unsigned x)
{
	const auto filter = [&](int row) { return tile.at(x, row).filter; };

	Mosaic::Site site = { filter(line.rows[0]), std::nullopt };
	for (const int row : line.rows) {
		if (filter(row) == site.filter)
			continue;
		if (line.rows.size() > 2)
			throw InputError("it mixes more than two rows of unlike colours in a line");
		site.mixedWith = filter(row);
	}
	return site;
}

Mosaic mosaicOf(const Mosaic &tile, const std::vector<LineContent> &lines, const Readout &readout)
{
	if (readout.binned())
		return Mosaic::fromTile("WWWW");

	const unsigned left = readout.window ? readout.window->x : 0;
	Mosaic whole;
	for (const LineContent &line : lines)
		whole.rows.push_back({ siteOf(tile, line, left), siteOf(tile, line, left + 1) });

	for (const unsigned period : { 2, 4 })
		if (std::equal(whole.rows.begin() + period, whole.rows.end(), whole.rows.begin()))
			return { { whole.rows.begin(), whole.rows.begin() + period } };
	throw InputError("the colours of its lines do not repeat every 2 or 4 lines");
}

void checkRegular(const std::vector<LineContent> &lines)
{
	for (size_t i = 1; i < lines.size(); i++) {
		if (lines[i].rows.size() != lines[0].rows.size())
			throw InputError("each of its lines must sum the same number of rows");
		if (lines[i].centre() == lines[i - 1].centre())
			throw InputError(
				fmt::format("its row order gives row {} twice", lines[i].rows[0]));
	}
}

void placeWindow(const Device &device, FrameLayout &layout)
{
	/* An even number of steps, since decimated lines are spaced long and short in turn. */
	const unsigned steps = (layout.height() - 1) & ~1U;
	const double spacing = (layout.picture[steps].centre - layout.picture[0].centre) / steps;
	const double rows = device.rows.effective;
	const double extent = std::min(spacing * layout.height(), rows);
	const double middle = (layout.picture.front().centre + layout.picture.back().centre) / 2;

	layout.top = std::clamp(middle - extent / 2, 0.0, rows - extent);
	layout.bottom = layout.top + extent;
}

void placeColumns(const ColumnGroups &groups, FrameLayout &layout)
{
	layout.dummy = groups.dummy;
	layout.active = { groups.asSampled ? groups.active.first : groups.dummy.count,
			  groups.active.count };
	layout.black = { layout.active.first + layout.active.count, groups.black.count };
	layout.lineLength = layout.black.first + layout.black.count;
}

} /* namespace */

FrameLayout frameLayout(const Sensor &sensor, const Mode &mode)
{
	const Device &device = sensor.device;

	FrameLayout layout;
	const ColumnGroups groups(device, mode.readout);
	placeColumns(groups, layout);
	layout.rowAspect = device.rows.pitch / (device.columns.pitch * mode.readout.binX);
	layout.interlaced = mode.interlaced();
	for (const FieldTiming &field : mode.fields)
		layout.fieldLines.push_back(field.outputLines() * groups.rows);

	const std::vector<LineContent> all = sortedLines(device, mode, layout.fieldLines);
	for (const LineContent &line : all)
		if (line.shielded == line.rows.size())
			layout.shielded.push_back(line.line);

	const std::vector<LineContent> picture = pictureLines(all, mode);
	checkRegular(picture);
	for (const LineContent &line : picture)
		layout.picture.push_back({ line.line, line.centre(), line.lit < line.rows.size() });
	layout.mosaic = mosaicOf(device.tile, picture, mode.readout);
	layout.rowsPerLine = picture[0].rows.size();
	placeWindow(device, layout);
	return layout;
}

} /* namespace interline */
