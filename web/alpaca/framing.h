/* SPDX-License-Identifier: MIT */
/* Alpaca's readout mode, binning and subframe, and the mode that reads them. */

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/area.h"
#include "still/shot.h"

namespace interline::web::alpaca {

enum Direction {
	X,
	Y,
};

enum class SensorType {
	Monochrome = 0,
	Rggb = 2,
	Cmyg = 3,
	Cmyg2 = 4,
};

/* One of the standard's patterns, and where its corner lies in the whole picture. */
struct Pattern {
	SensorType type = SensorType::Monochrome;
	int offset[2] = {};
};

/* Its setters throw InputError. */
class Framing
{
public:
	struct Plan {
		Mode mode;
		Area cut; /* the subframe, within that mode's picture */
	};

	/* The description must outlive it. */
	explicit Framing(const SourceInfo &info);

	std::vector<std::string> modeNames() const;
	int modeIndex() const { return index_; }
	/* One of another size resets the subframe. */
	void setMode(int index);

	/* Unbinned and whole. */
	const Mode &mode() const { return modes_[index_]; }
	const Shot &blank() const { return blank_; }
	int size(Direction direction) const;
	/* A binned picture has none, nor has one whose rows are mixed on the chip. */
	Pattern pattern() const;

	bool asymmetric() const;
	int maxBin(Direction direction) const;
	int bin(Direction direction) const { return bin_[direction]; }
	void setBin(Direction direction, int factor);

	/*
	 * Windows have a least size, and a recording has none. So these are the ways to read the
	 * subframe, the best first; the last is the whole picture. Throws InputError.
	 */
	std::vector<Plan> plans() const;

	/* In binned pixels. Clients set them in any order, so only plans() checks them. */
	int start[2] = {};
	int count[2] = {};

private:
	Mode derive(unsigned binX, unsigned binY, std::optional<Area> window = {}) const;
	bool binsSquare(unsigned factor) const;
	void checkSubframe(Direction direction) const;

	const SourceInfo &info_;
	std::vector<Mode> modes_;
	int index_ = 0;
	Shot blank_;
	int bin_[2] = { 1, 1 };
};

} /* namespace interline::web::alpaca */
