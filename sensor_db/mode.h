/* SPDX-License-Identifier: MIT */
/* A way to read a sensor. Positions and lengths are in pixel clocks. */

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sensor_db/readout.h"

namespace interline {

/* A movement of the vertical gates, which starts and ends with all of them at rest. */
struct Waveform {
	/* From `start` to `end` a gate is away from its resting level, or carries a readout. */
	struct Pulse {
		unsigned gate;
		unsigned start;
		unsigned end;
	};

	std::string name;
	unsigned clocks = 0;
	std::vector<Pulse> swings;
	std::vector<Pulse> readouts;
};

/* A run of like lines. */
struct Block {
	enum class Role {
		Idle,	/* whatever leaves the sensor is dropped */
		Header, /* the stream carries the field's header in its place */
		Output,
		Trailer,
		Readout,      /* its waveform, which ends the line, empties photodiodes */
		CloseShutter, /* the mechanical shutter closes at the end of the line */
	};

	Role role;
	unsigned lines;
	unsigned clocks;
	Waveform waveform;
	unsigned repeats; /* of the waveform in each line */
};

uint64_t clocksOf(const std::vector<Block> &blocks);

/* Line N of a field holds rows first + N / size * period + lines[N % size]. */
struct RowOrder {
	std::vector<int> rowsOf(unsigned line) const;

	int first; /* counted from the first row of photodiodes, optical black included */
	unsigned period;
	std::vector<std::vector<unsigned>> lines;
};

struct FieldTiming {
	unsigned outputLines() const;

	std::vector<Block> blocks;
	RowOrder rows;
};

/* What an exposure that a mechanical shutter ends must observe. */
struct StillSequence {
	double biasLead; /* seconds */
	unsigned drainPulses;
	unsigned sweepFields;
};

struct Mode {
	uint64_t frameClocks() const;
	ModeName id() const { return { base, readout }; }
	/* Each field is exposed at its own time. */
	bool interlaced() const { return fields.size() > 1 && !still && !readout.quiet; }

	std::string name; /* for people: id() as text */
	double frameRate; /* as the file states it; the clocks decide */
	unsigned lineClocks;
	unsigned blanking;   /* the horizontal register stands still from clock 0 to here */
	unsigned shiftStart; /* where a line's waveform begins */
	unsigned drainStart; /* the substrate pulse, in the lines that have one */
	unsigned drainClocks;
	unsigned skippedLines; /* lit lines above the picture */
	unsigned height;
	std::vector<FieldTiming> fields;
	std::optional<StillSequence> still;

	std::string base; /* the name in the sensor's file */
	Readout readout;  /* plain, unless the mode is derived */
	/* The lines that follow a quiet exposure, within the first field's readout line. */
	std::vector<Block> flush;
	/* The fields read even and odd rows, which the host adds as the chip would have. */
	bool hostMixesRows = false;
};

} /* namespace interline */
