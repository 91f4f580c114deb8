/* SPDX-License-Identifier: MIT */
/* The converters that a simulated board can carry. */

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fpga/host/link/converter_type.h"
#include "sim/ccd/amplifier.h"

namespace interline::sim {

struct ConverterOptions {
	ConverterType type = ConverterType::PlainAdc;
	/* Of the amplifier between sensor and converter. SimulatedBoard fits one to the sensor. */
	std::optional<double> inputGain;
	/* A plain ADC's figures. The others have their own. */
	unsigned bits = 16;
	unsigned latency = 7; /* in its own samples, two to a pixel */
	double range = 2;     /* volts */
	double maxRate = 125e6;

	/* Conversions by which the board is later than its converter's datasheet says. */
	int extraLatency = 0;
	/* Which of an AD9826's the sensor is on: VINR, VING or VINB. The others see nothing. */
	unsigned input = 0;
};

/* The levels on a converter's pins, an eighth of a pixel to a bit. */
struct ConverterClocks {
	uint8_t sampleReset = 0;
	uint8_t sampleVideo = 0;
	uint8_t clock = 0;
	double eighth = 0; /* seconds */

	bool operator==(const ConverterClocks &) const = default;
};

/* What happens for each pixel, in eighths from its start. */
struct Conversion {
	SampleInstants samples = { 4, 8 };
	/* The clock edges that put its two codes on the bus, in order. */
	std::array<int, 2> launches = {};
	/* From such an edge until the bus is valid, in seconds. */
	double outputDelay = 0;
	bool converts = false;
	bool mayPause = false;
	std::vector<std::string> breaches;
};

/*
 * It knows only what its serial port was told. Its codes lie in the top bits of the bus. No
 * function has a default, so that a new chip cannot inherit another's behaviour.
 */
class Converter
{
public:
	static std::unique_ptr<Converter> create(const ConverterOptions &options);

	virtual ~Converter() = default;

	virtual Conversion clocked(const ConverterClocks &clocks) const = 0;
	/* Whether this level on the FPGA's clamp pin clamps. Nothing if no clamp is wired to it. */
	virtual std::optional<bool> clamps(bool level) const = 0;
	virtual void serialWord(uint32_t word, unsigned bits) = 0;
	/*
	 * From Ccd::drive()'s pairs of samples to the pairs of codes, with no delay. The clamp has
	 * taken `black` microvolts for black.
	 */
	virtual void convert(std::span<const int32_t> microvolts, int32_t black,
			     std::span<uint16_t> codes) = 0;
};

} /* namespace interline::sim */
