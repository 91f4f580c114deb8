/* SPDX-License-Identifier: MIT */
/*
 * Charge on its way out. All columns move alike, so a packet is a whole line of wells, and is
 * kept as a recipe. Pixels are computed only for the lines that somebody samples.
 */

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "sim/ccd/fixed_pattern.h"
#include "sim/ccd/integrator.h"

namespace interline::sim {

/* What one readout took from one row. */
struct RowCharge {
	unsigned row; /* of photodiodes, optical black included */
	Dose dose;    /* its time is the middle of the exposure */
	uint64_t seed;
	std::shared_ptr<const LightRates> rates;
};

struct Packet {
	/* Past this many rows, any well has long overflowed. */
	static constexpr size_t kMaxRows = 16;

	void add(const RowCharge &charge)
	{
		if (rows.size() < kMaxRows)
			rows.push_back(charge);
	}

	void absorb(const Packet &other)
	{
		for (const RowCharge &charge : other.rows)
			add(charge);
		smear += other.smear;
	}

	std::vector<RowCharge> rows;
	/* The light that fell while it was in the vertical register, in seconds at level 1. */
	double smear = 0;
};

} /* namespace interline::sim */
