/* SPDX-License-Identifier: MIT */
/* Field assembly and correlated double sampling: one value for each pixel of any line. */

#pragma once

#include <cstdint>
#include <span>

#include "pipeline/source.h"

namespace interline::pipeline {

class LineReader
{
public:
	explicit LineReader(const Source &source);

	void start(const Frame &frame) { frame_ = frame; }
	const Frame &frame() const { return frame_; }
	const FrameLayout &layout() const { return layout_; }

	/* Writes exactly `columns.count` values. */
	void read(FrameLayout::Line line, FrameLayout::Columns columns, uint16_t *values) const;
	void readPicture(unsigned y, uint16_t *values) const;
	/* The samples themselves, with those of the reset level. */
	std::span<const uint16_t> samples(FrameLayout::Line line,
					  FrameLayout::Columns columns) const;
	std::span<const uint16_t> pictureSamples(unsigned y) const
	{
		return samples(layout_.picture[y].source, layout_.active);
	}

	unsigned whiteLevel() const { return whiteLevel_; }
	/* The value at which the converter clips in this frame. */
	unsigned clipLevel() const;

	size_t samplesInLine() const { return size_t(layout_.lineLength) * samplesPerPixel_; }
	bool doubleSampled() const { return samplesPerPixel_ == 2; }
	/* What CDS adds to video less reset, so that noise below black is kept. */
	unsigned pedestal() const { return pedestal_; }

private:
	FrameLayout layout_;
	unsigned samplesPerPixel_;
	unsigned whiteLevel_;
	unsigned pedestal_;
	Frame frame_;
};

} /* namespace interline::pipeline */
