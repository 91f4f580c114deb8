/* SPDX-License-Identifier: MIT */
/* Windows, binning, slow scan, quiet exposures and fixed rates: modes derived from a file's. */

#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

#include "base/area.h"
#include "sensor_db/frame_layout.h"

namespace interline {

struct Device;

struct Readout {
	static constexpr unsigned kMaxBin = 8;
	static constexpr unsigned kMaxSlow = 16;
	static constexpr unsigned kLeastSide = 8; /* of a window, in binned pixels */

	bool operator==(const Readout &) const = default;
	bool binned() const { return binX * binY > 1; }

	std::optional<Area> window; /* in pixels of the unbinned picture */
	unsigned binX = 1;
	unsigned binY = 1;
	unsigned slow = 1;
	/* For long stills: the clocks stop during the exposure, and all fields share it. */
	bool quiet = false;
	/* Frames a second. Idle lines fill the time that is left; with 0 there are none to spare.
	 */
	unsigned rate = 0;
	/* A binned window's fields take their turns as in the whole picture, not from its top. */
	bool aligned = false;
	/* Where fields pair the rows, an odd binning adds so many pairs, and its lines overlap. */
	bool paired = false;
};

/*
 * A mode of the sensor's file, and how it is read. Only options, files and the socket have it as
 * text, such as "field:320x240+8+8:bin2x2:slow4:quiet" or "progressive:1392x304+0+96:20fps".
 */
struct ModeName {
	/* Throws InputError. */
	static ModeName parse(std::string_view text);
	/* For what a file states: text that is no name is kept whole, and so matches no mode. */
	static ModeName stated(std::string_view text);
	std::string text() const;

	/* Only the window, the binning and the speed, which choose a calibration. */
	ModeName picture() const;

	/* In any letter case. */
	std::weak_ordering operator<=>(const ModeName &other) const;
	bool operator==(const ModeName &other) const { return std::is_eq(*this <=> other); }

	std::string base; /* empty for the sensor's first mode, or for none */
	Readout readout;
};

/* As in television's field readout: each field empties every photodiode, two rows to a line. */
bool readsAllTwice(const Mode &mode);

/*
 * The best way to read what is asked for, which may have another name. With a plain Readout, one of
 * the sensor's own modes stays as it is. Throws InputError.
 */
Mode deriveMode(const Sensor &sensor, const Mode &base, const Readout &readout);

/* Likewise, for a name that a user gives. */
Mode chooseMode(const Sensor &sensor, const ModeName &name);

/* Exactly that mode, since files and the socket rely on a name's meaning. Throws InputError. */
Mode findMode(const Sensor &sensor, const ModeName &name);

/* In clocks, before each piece of a line. It leaves room for a receiver's padding. */
constexpr unsigned kPieceGap = 16;

/* How the cells of the horizontal register become samples, and those a frame's pixels. */
struct ColumnGroups {
	using Columns = FrameLayout::Columns;

	ColumnGroups(const Device &device, const Readout &readout);

	/* Lines of the frame in each line of the sensor: 2 if they are woven, and not binned. */
	unsigned rows;
	/* For each pixel: the cells that it adds up, and those with the clocks that only sample. */
	unsigned shifts;
	unsigned clocks;
	/* Cells that go by first, so that a pixel begins at the window's edge. */
	unsigned lead;

	/* In pixels of one row. The black is the rear one, unless there is none to speak of. */
	Columns dummy;
	Columns active;
	Columns black;
	/* The frame's lines are the stream's. Otherwise it keeps those three, in that order. */
	bool asSampled;

	/* A long line is sent in pieces, each of which is a line to the stream and its buffers. */
	bool inPieces;
	unsigned pieces = 1;
	unsigned perPiece; /* pixels */
};

} /* namespace interline */
