/* SPDX-License-Identifier: MIT */
/* A mode that reads only the lines around a crop, and so has a higher rate. */

#pragma once

#include <optional>
#include <vector>

#include "daemon/shim/mode_info.h"

namespace interline::shim {

class Band
{
public:
	/* One for each usual rate that the mode gains so, the slowest first. They refer to both. */
	static std::vector<Band> list(const SourceInfo &info, const ModeInfo &mode);

	/* In frames a second, wherever it lies. */
	unsigned rate() const { return rate_; }
	/* The tallest crop that it holds, in rows of the sensor. */
	unsigned rows() const;

	/* Its first line for that crop: `now` if the crop lies within, so that it seldom moves. */
	unsigned place(const pipeline::Rectangle &crop, std::optional<unsigned> now = {}) const;
	Mode modeAt(unsigned firstLine) const;

private:
	Band(const Sensor &sensor, const ModeInfo &whole, unsigned rate);

	Mode window(unsigned firstLine, unsigned lines, unsigned rate) const;
	bool hasTimeFor(unsigned lines) const;
	double linesPerRow() const;

	const Sensor *sensor_;
	const ModeInfo *whole_;
	unsigned rate_;
	unsigned lines_ = 0;
};

} /* namespace interline::shim */
