/* SPDX-License-Identifier: MIT */
/* Tests the camera bus and the interrupt line with the gateware's pattern. */

#include "camera/doctor/bus.h"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <vector>

#include <fmt/core.h>

#include "camera/doctor/doctor.h"
#include "camera/ports/port_types.h"
#include "fpga/host/link/stream_reader.h"
#include "fpga/host/link/test_pattern.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

struct Pattern {
	unsigned pixels;
	unsigned lines;
	unsigned fields;
};

/* With header and trailer it has the 64 lines that rkcif needs. */
constexpr Pattern kSmall = { 256, 62, 8 };
constexpr unsigned kFullFields = 4;
/* Of silence. */
constexpr auto kPatience = 10s;
constexpr unsigned kTopBit = 15;
/* Many times the pattern's period. */
constexpr size_t kSampleBytes = 64 << 10;

struct Reception {
	/* A receiver may join the first field late, which also cuts the last. */
	bool passes(const Pattern &pattern) const { return whole + 1 >= pattern.fields; }

	fpga::StreamFormat format;
	unsigned whole = 0;
	std::vector<uint8_t> sample; /* the first bytes, whatever they were */
};

bool showsPattern(std::span<const uint16_t> samples, std::span<const uint16_t> line)
{
	for (; !samples.empty(); samples = samples.subspan(line.size())) {
		if (!std::ranges::equal(samples.first(line.size()), line))
			return false;
	}

	return true;
}

void listen(BoardDriver &boardDriver, Ports &ports, unsigned fields, Reception &reception)
{
	const fpga::StreamFormat &format = reception.format;
	const uint16_t wired = 0xffff << (16 - boardDriver.converter().setup().busWidth);
	std::vector<uint16_t> line;
	while (line.size() < format.wordsPerLine)
		line.push_back(fpga::testWord(line.size()) & wired);

	fpga::StreamReader reader(format);
	size_t left = size_t{ 2 } * format.wordsPerLine * (format.lines + 2) * fields;
	for (auto heard = ports.now(); left && ports.now() < heard + kPatience;) {
		const std::span<uint8_t> space = reader.space();
		const size_t count =
			ports.stream().read(space.first(std::min(left, space.size())), 100ms);
		if (count)
			heard = ports.now();
		if (reception.sample.size() < kSampleBytes)
			std::copy_n(space.begin(), count, std::back_inserter(reception.sample));

		left -= count;
		reader.filled(count);
		while (const std::optional<fpga::ReceivedField> field = reader.next())
			reception.whole += showsPattern(field->samples, line);

		if (const fpga::Status status = boardDriver.fpga().status(); !status.running)
			throw BoardError(std::string("the FPGA has stopped: ") +
					 status.whyStopped());
	}
}

Reception receive(BoardDriver &boardDriver, Ports &ports, const Pattern &pattern)
{
	fpga::Setup setup = boardDriver.converter().setup();
	setup.testPattern = true;
	boardDriver.program(setup, fpga::testProgram(pattern.pixels, pattern.lines));

	Reception reception{ { pattern.pixels * setup.samplesPerPixel, pattern.lines } };
	ports.stream().start(reception.format.wordsPerLine, pattern.lines + 2);
	boardDriver.fpga().commit({});
	boardDriver.fpga().start();
	listen(boardDriver, ports, pattern.fields, reception);
	boardDriver.fpga().stop();
	ports.stream().stop();
	return reception;
}

/* The pattern moves each line by itself, so a line that never does is stuck or bridged. */
void blameLines(const std::vector<uint8_t> &bytes, unsigned busWidth, const WiringCures &cures)
{
	std::vector<uint16_t> words(bytes.size() / 2);
	std::memcpy(words.data(), bytes.data(), 2 * words.size());
	const auto always = [&](auto holds) { return std::ranges::all_of(words, holds); };

	for (unsigned bit = 16 - busWidth; bit <= kTopBit; bit++) {
		for (const unsigned level : { 0, 1 }) {
			if (always([&](unsigned word) { return (word >> bit & 1) == level; }))
				throw Ailment(fmt::format("the FPGA's data line {} is always {}",
							  bit, level ? "high" : "low"),
					      cures.stuckLine);
		}
	}

	for (unsigned bit = 16 - busWidth; bit <= kTopBit; bit++) {
		for (unsigned other = bit + 1; other <= kTopBit; other++) {
			if (always([&](unsigned word) {
				    return !((word >> bit ^ word >> other) & 1);
			    }))
				throw Ailment(
					fmt::format("the FPGA's data lines {} and {} move as one",
						    bit, other),
					"Look for a bridge between them.");
		}
	}
}

/* Fields have ended, so the line is up until it is acknowledged. */
void testInterrupt(BoardDriver &boardDriver, GpioPort &gpio)
{
	const bool raised = gpio.get(GpioLine::Interrupt);
	boardDriver.fpga().acknowledgeInterrupt();

	if (!raised || gpio.get(GpioLine::Interrupt))
		throw Ailment("the interrupt line does not follow the FPGA",
			      "Check gpio.interrupt and its active_low, or leave the line out.");
}

void testWiring(BoardDriver &boardDriver, Ports &ports, const WiringCures &cures)
{
	const Reception small = receive(boardDriver, ports, kSmall);
	if (small.sample.size() < 2)
		throw Ailment("nothing arrives from the camera bus", cures.silence);
	if (small.passes(kSmall))
		return;

	blameLines(small.sample, boardDriver.converter().setup().busWidth, cures);
	throw Ailment(fmt::format("only {} of {} fields arrive whole", small.whole, kSmall.fields),
		      small.whole ? cures.someWhole : cures.noneWhole);
}

} /* namespace */

std::string testBus(BoardDriver &boardDriver, Board &board, const fpga::Program &mode)
{
	Ports &ports = board.ports();
	const WiringCures &cures = board.spec().stream.type->cures;
	testWiring(boardDriver, ports, cures);
	if (ports.gpio().has(GpioLine::Interrupt))
		testInterrupt(boardDriver, ports.gpio());

	const Pattern pattern = { std::min(mode.pixelsPerLine, fpga::kMaxClocks),
				  std::min(mode.fieldLines[0], fpga::kMaxLoopCount), kFullFields };
	const Reception full = receive(boardDriver, ports, pattern);
	const std::string size =
		fmt::format("{}x{} words", full.format.wordsPerLine, full.format.lines + 2);
	if (!full.passes(pattern))
		throw Ailment(fmt::format("small fields arrive whole, but only {} of {} with {}",
					  full.whole, pattern.fields, size),
			      cures.largeFields);

	return fmt::format("fields of {} arrive whole on {} data lines", size,
			   boardDriver.converter().setup().busWidth);
}

} /* namespace interline */
