/* SPDX-License-Identifier: MIT */
/* All that the host knows about each type of converter. */

#pragma once

#include <string>
#include <vector>

#include "camera/board/converter.h"
#include "camera/board/pixel_timing.h"
#include "camera/board/stated.h"

namespace interline {

class EdgeRules;

/* What the gateware must be told to find each pixel's codes. */
struct BusTiming {
	int latency; /* as its register counts it */
	fpga::Readings readings;
	int settled;	/* the least time from a change of the bus to a reading, in eighths */
	int launch = 0; /* when a front end puts a pixel's code on the bus, in eighths */
};

/* No member has a default, so a table that leaves one out does not compile. */
struct ConverterChip {
	unsigned samplesPerPixel() const { return frontEnd ? 1 : 2; }

	Stated<const char *> name; /* in board and tuning files */
	/*
	 * A front end samples each level as its strobe ends, gives their difference, and lets its
	 * clocks pause in a long pixel. Any other chip samples both levels as its clock rises.
	 */
	Stated<bool> frontEnd;
	Stated<bool> byteWide; /* a code comes as two bytes, the high one first */
	/* Above maxRate it still works, for as long as its pulses are wide enough. */
	Stated<bool> mayRunFaster;

	/* As in ConverterSpec. They are 0 where only the board file can know. */
	Stated<unsigned> bits;
	Stated<unsigned> latency;
	Stated<double> range;
	Stated<double> maxRate;
	Stated<unsigned> black;
	Stated<unsigned> maxBlack;
	Stated<uint8_t> activeLow;

	/* Refuses the keys that the chip does not take, and reads those that only it has. */
	void (&readKeys)(const Node &node, ConverterSpec &spec);
	/* As in Converter. */
	std::vector<fpga::SerialWord> (&openingWords)(const ConverterSpec &spec);
	Converter::Gain (&gain)(const ConverterSpec &spec, double wanted);
	double (&blackLevel)(const ConverterSpec &spec);
	void (&checkEdges)(const ConverterSpec &spec, const PixelTiming &timing, EdgeRules &rules);
	BusTiming (&busTiming)(const ConverterSpec &spec, const PixelTiming &timing);
};

const ConverterChip &converterChip(ConverterType type);

/* What is fixed about a type of converter, and the defaults of the rest. */
ConverterSpec converterDefaults(ConverterType type);

/* A chip's name, and a board file's whole section. Both throw InputError. */
ConverterType readConverterType(const Node &name);
ConverterSpec readConverter(const Node &node);

struct Breach {
	std::string text() const;

	const char *what;
	/* In seconds. Both are 0 for a rule about the order of edges. */
	double time;
	double least;
	/* The maker only recommends it, or the figure is assumed. */
	bool onlyAdvice;
};

std::vector<Breach> converterBreaches(const BoardSpec &board, const PixelTiming &timing);

} /* namespace interline */
