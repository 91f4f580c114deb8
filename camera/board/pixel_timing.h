/* SPDX-License-Identifier: MIT */
/* Where the fast edges lie within a pixel. */

#pragma once

#include <vector>

#include "camera/board/board_spec.h"
#include "fpga/host/link/driver.h"
#include "sensor_db/sensor.h"

namespace interline {

constexpr int kPixel = fpga::kPhasesPerPixel;

/* Times are in eighths of a pixel, from its start. A late edge may lie in the next pixel. */
struct PixelTiming {
	/* While a pin is active. */
	struct Pulse {
		int width() const { return end - start; }
		uint8_t shape() const;
		bool operator==(const Pulse &) const = default;

		int start;
		int end;
	};

	/* When the converter samples: as a plain ADC's clock rises, or as a front end's strobe
	 * ends. */
	int reference() const;
	int video() const;

	/* Charge reaches the output as it ends. */
	const Pulse &last(HorizontalPhase phase) const
	{
		return phase == HorizontalPhase::H1 ? h1 : h2;
	}

	fpga::PixelShape shape() const;
	uint8_t converterShape() const;

	bool operator==(const PixelTiming &) const = default;

	/* For a sensor whose last phase is H1. Each level is sampled just before it ends. */
	Pulse h1 = { 0, 4 };
	Pulse h2 = { 4, 8 };
	Pulse resetGate = { 0, 2 };
	Pulse sampleReset = { 2, 4 };
	Pulse sampleVideo = { 6, 8 };
	std::vector<Pulse> converterClock; /* two for a plain ADC */
	uint8_t activeLow = 0;		   /* of fpga::pinBit() */
};

/* In seconds. */
double eighthOfPixel(const BoardSpec &board);

/*
 * The board's edges, each at its nearest eighth, and for the rest those that best keep the
 * converter's rules, with the sensor's last phase high in the first half of the pixel. Throws
 * InputError for edges that make no pulse.
 */
PixelTiming pixelTiming(const BoardSpec &board, HorizontalPhase last = HorizontalPhase::H1);

/* `timing` with the strobes and converter clock that best keep the rules and sample at these. */
PixelTiming sampleAt(const BoardSpec &board, const PixelTiming &timing, int reference, int video);

/* Every edge, as a board file would state it. */
TimingSpec timingSpec(const BoardSpec &board, const PixelTiming &timing);

} /* namespace interline */
