/* SPDX-License-Identifier: MIT */
/* Programming a board's converter. docs/converters.md gives each figure's source. */

#include "camera/board/converter.h"

#include <algorithm>
#include <cmath>

#include "base/decibels.h"
#include "camera/board/converter_chip.h"

namespace interline {

using fpga::Pin;
using Type = ConverterType;

namespace {

/* Rounding in a tag must not cost a whole step of analogue gain. */
constexpr double kStepSlack = 0.01;

namespace ad9826 {

/* Green and blue follow red: upwards in addresses, and downwards in the multiplexer's bits. */
enum Register {
	Configuration = 0,
	Multiplexer = 1,
	RedGain = 2,
	RedOffset = 5,
};

constexpr unsigned kRange4V = 1U << 7;
constexpr unsigned kInternalReference = 1U << 6;
constexpr unsigned kCds = 1U << 4;
constexpr unsigned kClamp4V = 1U << 3;
constexpr unsigned kRgbOrder = 1U << 7;
constexpr unsigned kRed = 1U << 6;
constexpr double kOffsetStep = 0.3 / 255; /* volts */

fpga::SerialWord write(unsigned address, unsigned value)
{
	return { address << 12 | value, 16 };
}

Converter::Gain gain(double wanted, unsigned input)
{
	const double exact = 63 - (6 / wanted - 1) * 63 / 5;
	const unsigned code = std::clamp(exact + kStepSlack, 0.0, 63.0);

	return { 6 / (1 + 5.0 * (63 - code) / 63), write(RedGain + input, code) };
}

unsigned offsetCode(const ConverterSpec &spec)
{
	return std::min(255L, std::lround(spec.black / 65536.0 * spec.range / kOffsetStep));
}

} /* namespace ad9826 */

namespace ad9945 {

enum Register {
	Operation = 0,
	Control = 1,
	ClampLevel = 2,
	Gain = 3,
	Startup = 13,
};

constexpr unsigned kStartupValue = 0x838;
constexpr double kGainStep = 34.0 / 1023; /* decibels */

/* It wants the lowest bit first, and the FPGA sends the highest. */
fpga::SerialWord write(Register address, unsigned value)
{
	const uint32_t word = value << 4 | address;
	uint32_t reversed = 0;
	for (unsigned bit = 0; bit < 16; bit++)
		reversed = reversed << 1 | (word >> bit & 1);

	return { reversed, 16 };
}

Converter::Gain gain(double wanted)
{
	const double exact = toDecibels(wanted) / kGainStep;
	const unsigned code = std::clamp(exact + kStepSlack, 0.0, 1023.0);

	return { fromDecibels(code * kGainStep), write(Gain, code) };
}

} /* namespace ad9945 */

} /* namespace */

uint16_t gainTag(double gain)
{
	return std::clamp(std::lround(1000 * toDecibels(gain)), 0L, 0xffffL);
}

double taggedGain(uint16_t tag)
{
	return fromDecibels(tag / 1000.0);
}

ConverterSpec converterDefaults(Type type)
{
	switch (type) {
	case Type::Ad9826:
		return { type, 16, 3, 2, 12.5e6, 1, 1024 };
	case Type::Ad9945:
		/* 2 V after its lowest gain, of 6 dB. */
		return {
			type,
			12,
			10,
			2 / fromDecibels(6),
			40e6,
			1,
			128,
			uint8_t(pinBit(Pin::SampleReset) | pinBit(Pin::SampleVideo) | pinBit(Pin::Clamp))
		};
	default:
		return {};
	}
}

Converter::Converter(const BoardSpec &board)
	: spec_(board.converter), busWidth_(board.stream.busWidth)
{
	const PixelTiming timing = pixelTiming(board);
	const BusTiming bus = busTiming(spec_, timing);

	setup_ = { .pixel = timing.shape(),
		   .samplesPerPixel = samplesPerPixel(),
		   .latency = unsigned(bus.latency),
		   .byteWide = spec_.type == Type::Ad9826,
		   .busWidth = busWidth_,
		   .converterClock = timing.converterShape(),
		   .readings = bus.readings,
		   .activeLow = timing.activeLow };

	if (spec_.type != Type::PlainAdc)
		pause_ = { timing.reference(),
			   (bus.launch - timing.reference() - 1) / int(fpga::kPhasesPerPixel) + 1 };
}

std::vector<fpga::SerialWord> Converter::openingWords() const
{
	if (spec_.type == Type::Ad9826) {
		using namespace ad9826;
		const unsigned range = spec_.range > 2 ? kRange4V : 0;

		return { write(Configuration, range | kInternalReference | kCds | kClamp4V),
			 write(Multiplexer, kRgbOrder | kRed >> spec_.input),
			 write(RedOffset + spec_.input, offsetCode(spec_)) };
	}

	if (spec_.type == Type::Ad9945) {
		using namespace ad9945;

		return { write(Startup, kStartupValue), write(Operation, 0), write(Control, 0),
			 write(ClampLevel, spec_.black) };
	}

	return {};
}

Converter::Gain Converter::gain(double wanted) const
{
	switch (spec_.type) {
	case Type::Ad9826:
		return ad9826::gain(wanted, spec_.input);
	case Type::Ad9945:
		return ad9945::gain(wanted);
	default:
		return {};
	}
}

unsigned Converter::whiteLevel() const
{
	return 0x10000 - (1U << (16 - std::min(spec_.bits, busWidth_)));
}

double Converter::blackLevel() const
{
	if (spec_.type == Type::Ad9826)
		return ad9826::offsetCode(spec_) * ad9826::kOffsetStep / spec_.range * 65536;

	return spec_.black << (16 - spec_.bits);
}

double Converter::voltsPerCode() const
{
	return spec_.range / spec_.inputGain / 65536;
}

} /* namespace interline */
