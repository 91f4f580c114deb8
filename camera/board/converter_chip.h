/* SPDX-License-Identifier: MIT */
/* What each converter demands of its clocks, and when its codes can be read. */

#pragma once

#include <string>
#include <vector>

#include "camera/board/pixel_timing.h"

namespace interline {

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

/* What the gateware must be told to find each pixel's codes. */
struct BusTiming {
	int latency; /* as its register counts it */
	fpga::Readings readings;
	int settled;	/* the least time from a change of the bus to a reading, in eighths */
	int launch = 0; /* when a front end puts a pixel's code on the bus, in eighths */
};

BusTiming busTiming(const ConverterSpec &converter, const PixelTiming &timing);

} /* namespace interline */
