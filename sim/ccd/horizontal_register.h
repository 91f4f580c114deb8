/* SPDX-License-Identifier: MIT */
/* The horizontal register. Lines that fall into it before it has emptied are added up. */

#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "sim/ccd/photodiodes.h"

namespace interline::sim {

class HorizontalRegister
{
public:
	/*
	 * The first two are borrowed. A cell holds `capacity` volts, and spills the rest. Each line
	 * gains `offsets` once, however many rows were binned in it.
	 */
	HorizontalRegister(const Device &device, Photodiodes &photodiodes, float capacity,
			   std::vector<float> offsets);

	void receive(const Packet &packet);
	void shift(uint32_t count);
	/* The volts that the next shifts will bring to the output. Past its end they are 0. */
	std::span<const float> ahead();
	/* The sum over those of the next `count` that are the latest line's effective pixels. */
	double effectiveAhead(uint32_t count);

private:
	struct Arrival {
		uint64_t shifted;
		Packet packet;
	};

	void develop(const Arrival &arrival);
	void weave(const Packet &packet);

	const Device &device_;
	Photodiodes &photodiodes_;
	const float capacity_;
	const std::vector<float> offsets_;
	uint64_t shifted_ = 0;
	uint64_t shiftedAtArrival_ = 0;
	std::deque<Arrival> undeveloped_;
	std::vector<float> cells_;
	uint64_t cellsShifted_ = 0; /* the count of shifts for which cells_ holds */
	std::vector<float> line_;
	std::vector<float> row_;
};

} /* namespace interline::sim */
