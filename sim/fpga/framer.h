/* SPDX-License-Identifier: MIT */
/* Puts the converter's codes and the markers on the camera bus, a latency after the sequencer. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "fpga/host/link/stream_writer.h"

namespace interline::sim {

class Framer
{
public:
	enum class Line {
		None,
		Samples,
		Header,
		Trailer,
	};

	/* A run starts, with this value in the format register. */
	void start(uint32_t format);
	/* What the next header will say, but for its count. */
	fpga::FieldHeader &note() { return note_; }

	/* The sequencer asks for this kind of line from `now` on. */
	void setLine(Line line, uint64_t now);

	/* For how many clocks from `now` take() can go on alike; 0 if it needs no codes. */
	uint64_t wanted(uint64_t now);
	/* Two codes for each clock. They are used as working space. */
	void take(std::span<uint16_t> codes, std::vector<uint16_t> &bus);

private:
	struct Edge {
		uint64_t time;
		Line line;
	};

	void begin(Line line);
	std::span<uint16_t> samples(std::span<uint16_t> codes);

	uint32_t format_ = 0;
	fpga::FieldHeader note_;
	fpga::StreamWriter writer_;
	std::deque<Edge> edges_;
	Line asked_ = Line::None;
	Line line_ = Line::None;
	size_t position_ = 0;
	uint16_t lastCode_ = 0;
};

} /* namespace interline::sim */
