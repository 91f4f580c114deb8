/* SPDX-License-Identifier: MIT */
/* Programming a board's converter, and what its codes mean. */

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "camera/board/board_spec.h"
#include "fpga/host/link/driver.h"
#include "sensor_db/sensor.h"

namespace interline {

/* A gain in thousandths of a decibel. It travels through the FPGA into each field's header. */
uint16_t gainTag(double gain);
double taggedGain(uint16_t tag);

class Converter
{
public:
	/* The converter's share of a gain: its highest step that does not exceed it. */
	struct Gain {
		double factor = 1;
		fpga::SerialWord word;
	};

	/*
	 * A front end takes one sample of each level. So in a long pixel its clocks pause after the
	 * first, until all the charge is there. It still gives a code some conversions later.
	 */
	struct Pause {
		int start;  /* in eighths of a clock */
		int before; /* the pauses before a pixel's code comes, its own among them */
	};

	/* Throws InputError if the board's edges make no pulses. */
	explicit Converter(const BoardSpec &board, HorizontalPhase last = HorizontalPhase::H1);

	unsigned samplesPerPixel() const { return setup_.samplesPerPixel; }
	/* The part that has nothing to do with the sensor's mode. */
	const fpga::Setup &setup() const { return setup_; }
	/* Nothing for a plain ADC, which goes on sampling. */
	const std::optional<Pause> &pause() const { return pause_; }
	/* To be sent once, in this order. */
	std::vector<fpga::SerialWord> openingWords() const;
	Gain gain(double wanted) const;

	/* In the stream's 16-bit words, at the lowest gain. */
	unsigned whiteLevel() const;
	double blackLevel() const;
	double voltsPerCode() const;

private:
	ConverterSpec spec_;
	fpga::Setup setup_;
	std::optional<Pause> pause_;
};

} /* namespace interline */
