/* SPDX-License-Identifier: MIT */
/*
 * A board is three ports. The real board and the simulated one implement the same three,
 * and one thread at a time uses them. A device that fails or vanishes throws
 * std::system_error.
 */

#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>

namespace interline {

class SpiPort
{
public:
	virtual ~SpiPort() = default;

	/* One full-duplex transfer under one chip select. The spans are of one size. */
	virtual void transfer(std::span<const uint8_t> out, std::span<uint8_t> in) = 0;
	virtual size_t maxTransfer() const = 0;
};

/* An SPI port through which an iCE40 can be configured. */
class SpiBus : public SpiPort
{
public:
	/* Asserts the chip select, and keeps it so between transfers until it is let go. */
	virtual void holdSelect(bool held) = 0;
};

/* Levels are logical: true is on, asserted or good, whatever the wire's polarity. */
enum class GpioLine {
	PositiveRail,
	NegativeRail,
	ClockEnable,
	Reset,
	ConfigReset, /* the iCE40's CRESET_B */
	ConfigDone,
	PositiveGood,
	NegativeGood,
	Interrupt,
};

class GpioPort
{
public:
	virtual ~GpioPort() = default;

	virtual bool has(GpioLine line) const = 0;
	virtual void set(GpioLine line, bool level) = 0;
	virtual bool get(GpioLine line) = 0;
	/* Whether a power-good line is low, or has been since the last call. */
	virtual bool dipped(GpioLine line) = 0;
};

/* The raw stream, as little-endian 16-bit words. */
class StreamPort
{
public:
	virtual ~StreamPort() = default;

	/* Drops stale data. A frame-based receiver needs a field's size, all lines counted. */
	virtual void start(unsigned wordsPerLine, unsigned linesPerField) = 0;
	virtual void stop() = 0;
	/* The count of bytes read, which may be short, or 0 once `timeout` has passed. */
	virtual size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) = 0;
};

/* The three ports, and the time that passes for them: CLOCK_MONOTONIC, or a virtual one. */
class Ports
{
public:
	virtual ~Ports() = default;

	virtual SpiBus &spi() = 0;
	virtual GpioPort &gpio() = 0;
	virtual StreamPort &stream() = 0;
	virtual std::chrono::nanoseconds now() = 0;
	virtual void sleep(std::chrono::nanoseconds duration) = 0;
};

} /* namespace interline */
