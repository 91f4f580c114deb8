/* SPDX-License-Identifier: MIT */
/* An FPGA on the test bench: a driver on its SPI port, and a logic analyser on its pins. */

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <ostream>
#include <span>
#include <string_view>
#include <vector>

#include "fpga/host/link/driver.h"
#include "fpga/host/link/stream_reader.h"
#include "sim/fpga/fifo_chip.h"
#include "sim/wiring.h"

namespace interline::test {

using FpgaFactory = std::function<std::unique_ptr<sim::Fpga>(sim::FrontEnd &)>;

/* Each test program says which FPGA the common tests of behaviour run on. */
std::unique_ptr<sim::Fpga> makeFpgaUnderTest(sim::FrontEnd &frontEnd);
std::unique_ptr<sim::Fpga> makeFpgaUnderTestWithFifo(sim::FrontEnd &frontEnd,
						     const sim::FifoLink &link);

struct Interval {
	uint64_t begin;
	uint64_t clocks;

	uint64_t end() const { return begin + clocks; }
};

class Analyser : public sim::FrontEnd
{
public:
	struct Change {
		uint64_t time;
		sim::Pins pins;

		bool operator==(const Change &) const = default;
	};

	struct Serial {
		uint64_t time;
		fpga::SerialWord word;

		bool operator==(const Serial &) const = default;
	};

	/* Its converter's bus differs in each eighth. A clock's codes come in the next clock. */
	static uint16_t busAt(uint64_t eighth) { return eighth * 0x9e3779b97f4a7c15 >> 48; }
	static uint16_t code(uint64_t halfClock) { return busAt(4 * halfClock + 8); }

	void drive(const sim::Pins &pins, uint32_t clocks, const sim::BusProbe &probe) override;
	void serialWord(uint32_t word, unsigned bits) override;

	std::vector<Interval> where(const std::function<bool(const sim::Pins &)> &holds) const;
	bool safe() const { return changes.back().pins == sim::Pins{}; }

	uint64_t now = 0;
	uint64_t calls = 0;
	std::vector<Change> changes = { { 0, {} } };
	std::vector<Serial> serial;
};

std::ostream &operator<<(std::ostream &out, const Analyser::Change &change);

struct Received {
	fpga::FieldHeader header;
	std::vector<uint16_t> samples;

	bool operator==(const Received &) const = default;
};

/* Feeds the bytes to the reader, at most `chunk` at a time. */
std::vector<Received> receive(fpga::StreamReader &reader, std::string_view bytes,
			      size_t chunk = SIZE_MAX);

class Bench : public SpiPort
{
public:
	explicit Bench(const FpgaFactory &factory = makeFpgaUnderTest);

	void transfer(std::span<const uint8_t> out, std::span<uint8_t> in) override;
	size_t maxTransfer() const override { return transferLimit; }

	void start(std::span<const fpga::Instruction> code, const fpga::Setup &setup = {});
	void run(uint64_t clocks) { fpga->run(clocks, bus); }
	void pulseTrigger();
	void pulseReset();
	/* The whole fields that have come on the bus. Throws if one was damaged. */
	std::vector<Received> fields(const fpga::StreamFormat &format) const;

	Analyser pins;
	std::unique_ptr<sim::Fpga> fpga;
	fpga::Driver driver{ *this };
	size_t transferLimit = 4096;
	/* These may damage the bytes on their way. */
	std::function<void(std::span<uint8_t>)> onRequest;
	std::function<void(std::span<uint8_t>)> onReply;
	std::vector<uint8_t> replies;
	std::vector<uint16_t> bus;
};

} /* namespace interline::test */
