/* SPDX-License-Identifier: MIT */
/*
 * An FT2232H as a cam86 wires it: channel A is a FIFO that brings pixels, and channel B is eight
 * pins. The real chip and the simulated one implement this. One thread at a time uses it, but any
 * may call now() and sleep(). A chip that fails or vanishes throws std::system_error.
 */

#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace interline {

class Ft2232
{
public:
	virtual ~Ft2232() = default;

	/* The serial number in its USB descriptors. Asking sends the chip nothing. */
	virtual std::string serial() = 0;

	/*
	 * Puts channel B into synchronous bit-bang mode, at `baud` as the chip's divisor counts it.
	 * The `outputs` are driven from then on, and may be low until the first exchange().
	 */
	virtual void open(uint8_t outputs, unsigned baud) = 0;
	virtual void close() noexcept = 0;

	/* Sets channel B to each byte of `out`. `in` gets the pins as they were just before. */
	virtual void exchange(std::span<const uint8_t> out, std::span<uint8_t> in) = 0;

	/* Drops what channel A holds, and reads ahead from now on. */
	virtual void listen() = 0;
	/* The count of channel A's bytes, which may be short, or 0 once `timeout` has passed. */
	virtual size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) = 0;

	/* CLOCK_MONOTONIC, or a virtual time. */
	virtual std::chrono::nanoseconds now() = 0;
	virtual void sleep(std::chrono::nanoseconds duration) = 0;
};

} /* namespace interline */
