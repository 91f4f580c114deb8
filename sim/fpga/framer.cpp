/* SPDX-License-Identifier: MIT */
/* Puts the converter's codes and the markers on the camera bus, a latency after the sequencer. */

#include "sim/fpga/framer.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>

#include "fpga/host/link/registers.h"
#include "fpga/host/link/test_pattern.h"

namespace interline::sim {

using namespace fpga;

namespace {

/* Four words at a time: the compiler does not vectorise a loop of unknown length at -O2. */
void keepBits(std::span<uint16_t> words, uint16_t mask)
{
	constexpr size_t kLanes = sizeof(uint64_t) / sizeof(uint16_t);

	for (; words.size() >= kLanes; words = words.subspan(kLanes)) {
		uint64_t lanes;
		std::memcpy(&lanes, words.data(), sizeof(lanes));
		lanes &= mask * 0x0001000100010001ULL;
		std::memcpy(words.data(), &lanes, sizeof(lanes));
	}
	for (uint16_t &word : words)
		word &= mask;
}

} /* namespace */

void Framer::start(uint32_t format)
{
	format_ = format;
	note_.count = 0;
}

void Framer::setLine(Line line, uint64_t now)
{
	if (std::exchange(asked_, line) == line)
		return;

	const unsigned latency = format_ & format::kLatencyMask;
	edges_.push_back(
		{ now + (format_ & format::kTwoSamples ? (latency + 1) / 2 : latency), line });
}

uint64_t Framer::wanted(uint64_t now)
{
	for (; !edges_.empty(); edges_.pop_front()) {
		if (edges_.front().time > now)
			return edges_.front().time - now;
		begin(edges_.front().line);
	}
	return line_ == Line::None ? 0 : std::numeric_limits<uint64_t>::max();
}

void Framer::take(std::span<uint16_t> codes, std::vector<uint16_t> &bus)
{
	const uint16_t last = codes.back();

	if (line_ == Line::Samples)
		writer_.appendSamples(samples(codes), bus);
	else if (line_ != Line::None)
		writer_.appendMarker(codes.size() / (format_ & format::kTwoSamples ? 1 : 2), bus);
	lastCode_ = last;
}

void Framer::begin(Line line)
{
	line_ = line;
	position_ = 0;
	if (line == Line::Header) {
		writer_.beginHeader(note_);
		note_.count++;
	} else if (line == Line::Trailer) {
		writer_.beginTrailer();
	}
}

std::span<uint16_t> Framer::samples(std::span<uint16_t> codes)
{
	const bool twoSamples = format_ & format::kTwoSamples;
	const std::span<uint16_t> words = twoSamples ? codes : codes.first(codes.size() / 2);

	if (format_ & format::kTestPattern) {
		std::ranges::generate(words, [this] { return testWord(position_++); });
	} else if (!twoSamples) {
		const bool byteWide = format_ & format::kByteWide;
		for (size_t i = 0; i < words.size(); i++)
			words[i] = byteWide ? (codes[2 * i] & 0xff00) | codes[2 * i + 1] >> 8
					    : codes[2 * i + 1];
	} else if (format_ & format::kLatencyMask & 1) {
		/* An odd latency splits a pixel's two samples between two clocks. */
		std::shift_right(words.begin(), words.end(), 1);
		words.front() = lastCode_;
	}

	if (const unsigned unwired = format_ >> format::kUnwiredShift)
		keepBits(words, 0xff00 | 0xff << unwired);
	return words;
}

} /* namespace interline::sim */
