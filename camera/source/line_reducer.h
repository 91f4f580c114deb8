/* SPDX-License-Identifier: MIT */
/* Makes a frame's lines from the stream's: the window's columns, unwoven, each sampled once. */

#pragma once

#include <cstdint>
#include <vector>

#include "camera/source/frame_source.h"

namespace interline {

class LineReducer
{
public:
	/* `pauses` is Converter::Pause::before, or 0 for a plain ADC. */
	LineReducer(const Device &device, const Mode &mode, const RawFormat &format,
		    unsigned pauses);

	/* Most modes need no change. The rest is only for those that do. */
	bool needed() const { return !places_.empty(); }
	/* Lines of the stream in each of the sensor. */
	unsigned pieces() const { return groups_.pieces; }

	/*
	 * Takes `count` of a field's lines in the stream, from `first` on, which hold whole lines
	 * of the sensor. Gives the place of the whole field in this object.
	 */
	pipeline::Field reduce(unsigned field, const pipeline::Field &lines, unsigned first,
			       unsigned count);
	/* Once a frame has all its fields. */
	void finish();

private:
	/* Where a pixel's samples begin, within the pieces of its line. */
	struct Place {
		unsigned piece;
		unsigned word;
	};

	void reduceLine(const uint16_t *pieces, size_t stride, uint16_t *out) const;
	void mixRows();
	void addLine(uint16_t *line, const uint16_t *other) const;

	Readout readout_;
	RawFormat format_;
	bool mixesRows_;
	ColumnGroups groups_;
	unsigned fields_;
	unsigned lines_;
	std::vector<Place> places_;
	std::vector<uint16_t> samples_;
	std::vector<uint16_t> spare_;
};

} /* namespace interline */
