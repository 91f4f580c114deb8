/* SPDX-License-Identifier: MIT */
/* A mosaic, sorted into its kinds of sample. */

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sensor_db/mosaic.h"

namespace interline::pipeline {

class Pattern
{
public:
	static constexpr unsigned kMaxKinds = 4;
	/* Every mosaic repeats after this many rows. */
	static constexpr int kRows = 4;

	/* Throws InputError if there are too many kinds. */
	explicit Pattern(const Mosaic &mosaic);

	/* In the order of their first appearance. */
	const std::vector<Mosaic::Site> &kinds() const { return kinds_; }

	/* These hold outside the picture too. */
	unsigned kindAt(int x, int y) const { return kindAt_[y & (kRows - 1)][x & 1]; }
	const Mosaic::Site &at(int x, int y) const { return sites_[y & (kRows - 1)][x & 1]; }

	/* The rows from a sample to the next of its kind in every column: 2 or 4. */
	int period() const { return period_; }
	bool monochrome() const { return kinds_.size() == 1; }
	bool mixed() const { return kinds_[0].mixedWith.has_value(); }
	bool bayer() const;
	/* In a Bayer mosaic, the parity of the columns in which a row is not green. */
	int colourPhase(int y) const { return at(0, y).filter == Filter::Green; }

private:
	std::array<std::array<Mosaic::Site, 2>, kRows> sites_{};
	std::vector<Mosaic::Site> kinds_;
	std::array<std::array<uint8_t, 2>, kRows> kindAt_{};
	int period_;
};

} /* namespace interline::pipeline */
