/* SPDX-License-Identifier: MIT */
/* The converters that a simulated board can carry. */

#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace interline::sim {

struct ConverterOptions {
	enum class Kind {
		PlainAdc,
		Ad9826,
		Ad9945,
	};

	Kind kind = Kind::PlainAdc;
	double inputGain = 1; /* of the amplifier between sensor and converter */
	/* A plain ADC's figures. The other two have their own. */
	unsigned bits = 14;
	unsigned latency = 3; /* in pixel clocks */
	double range = 2;     /* volts */
};

/* It knows only what its serial port was told. Its bus lags its input by its latency. */
class Converter
{
public:
	static std::unique_ptr<Converter> create(const ConverterOptions &options);

	virtual ~Converter() = default;

	virtual unsigned latency() const = 0;
	virtual void serialWord(uint32_t word, unsigned bits) = 0;
	/* From Ccd::drive()'s pairs of samples to the pairs of codes, with no delay. */
	virtual void convert(std::span<const int32_t> microvolts, std::span<uint16_t> codes) = 0;
};

} /* namespace interline::sim */
