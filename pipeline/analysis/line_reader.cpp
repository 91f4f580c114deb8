/* SPDX-License-Identifier: MIT */
/* Field assembly and correlated double sampling: one value for each pixel of any line. */

#include "pipeline/analysis/line_reader.h"

#include <algorithm>
#include <array>

#include "base/robust.h"
#include "pipeline/analysis/line_kernels.h"

namespace interline::pipeline {

/* The pedestal is 1/32 of the range: many deviations of any usable noise, at 3 % of the codes. */
LineReader::LineReader(const Source &source)
	: layout_(source.layout), samplesPerPixel_(source.samplesPerPixel),
	  whiteLevel_(source.whiteLevel),
	  pedestal_(source.samplesPerPixel == 2 ? (source.whiteLevel + 1) / 32 : 0)
{
}

std::span<const uint16_t> LineReader::samples(FrameLayout::Line line,
					      FrameLayout::Columns columns) const
{
	const Field &field = frame_.fields[line.field];
	return { field.samples + line.index * field.stride + columns.first * samplesPerPixel_,
		 columns.count * samplesPerPixel_ };
}

void LineReader::read(FrameLayout::Line line, FrameLayout::Columns columns, uint16_t *values) const
{
	if (doubleSampled())
		subtractReset(samples(line, columns).data(), columns.count, pedestal_, values);
	else
		std::ranges::copy(samples(line, columns), values);
}

void LineReader::readPicture(unsigned y, uint16_t *values) const
{
	read(layout_.picture[y].source, layout_.active, values);
}

unsigned LineReader::clipLevel() const
{
	if (samplesPerPixel_ == 1)
		return whiteLevel_;

	/* The signal has only the room that the reset level leaves below the highest code. */
	std::array<uint16_t, 63> resets;
	for (size_t i = 0; i < resets.size(); i++)
		resets[i] = pictureSamples(i * layout_.height() /
					   resets.size())[i % layout_.width() * 2];

	/* A clipped video sample no longer cancels the reset noise, so leave room for that. */
	const int margin = whiteLevel_ / 100;
	const int level = int(whiteLevel_ + pedestal_) - median<uint16_t>(resets) - margin;
	return std::clamp<int>(level, pedestal_ + 1, whiteLevel_);
}

} /* namespace interline::pipeline */
