/* SPDX-License-Identifier: MIT */
/* Makes a frame's lines from the stream's. */

#include "camera/source/line_reducer.h"

#include <algorithm>
#include <numeric>

#include "fpga/host/program/line.h"

namespace interline {

namespace {

uint16_t meanOf(const uint16_t *samples, unsigned count)
{
	return std::accumulate(samples, samples + count, count / 2) / count;
}

} /* namespace */

LineReducer::LineReducer(const Device &device, const Mode &mode, const RawFormat &format,
			 unsigned pauses)
	: readout_(mode.readout), format_(format), mixesRows_(mode.hostMixesRows),
	  groups_(device, mode.readout), fields_(mode.fields.size()),
	  lines_(mode.fields[0].outputLines())
{
	const unsigned lit = device.columns.dummy + device.columns.first();
	const auto place = [&](unsigned column, unsigned row) {
		const bool second = groups_.rows > 1 && device.weave[(column + lit) % 2 * 2] != row;
		const unsigned pixel = column * groups_.rows + second;
		const unsigned index = pixel % groups_.perPiece;
		/* The gateware allows a clock for each conversion, and a long pixel takes more. */
		const unsigned longPixels = std::min(index + pauses, groups_.perPiece);
		const unsigned clock = index + longPixels * (groups_.clocks - 1);
		return Place{ pixel / groups_.perPiece, clock * format.samplesPerPixel };
	};

	std::vector<FrameLayout::Columns> kept = { groups_.dummy, groups_.active, groups_.black };
	if (groups_.asSampled)
		kept = { { 0, mixesRows_ ? device.cells() : 0 } };

	for (unsigned row = 0; row < groups_.rows; row++)
		for (const auto &[first, count] : kept)
			for (unsigned column = first; column < first + count; column++)
				places_.push_back(place(column, row));
	spare_.resize(places_.size() * format.samplesPerPixel);
	samples_.resize(size_t{ fields_ } * lines_ * places_.size() * format.samplesPerPixel);
}

pipeline::Field LineReducer::reduce(unsigned field, const pipeline::Field &lines, unsigned first,
				    unsigned count)
{
	const size_t words = places_.size() * format_.samplesPerPixel;
	uint16_t *reduced = &samples_[words * lines_ * field];

	/* A receiver's padding may follow the last line. */
	const unsigned end = std::min((first + count) / pieces(), lines_);
	for (unsigned line = first / pieces(); line < end; line++)
		reduceLine(lines.samples + lines.stride * (line * pieces() - first), lines.stride,
			   reduced + words * line);
	return { reduced, words / groups_.rows };
}

void LineReducer::finish()
{
	if (mixesRows_)
		mixRows();
}

/* The first field pairs each even row with the odd one below it, and the second the reverse. */
void LineReducer::mixRows()
{
	const size_t words = spare_.size();
	for (unsigned line = 0; line < lines_; line++) {
		uint16_t *even = &samples_[words * line];
		uint16_t *odd = even + words * lines_;

		std::copy_n(odd, words, spare_.begin());
		if (line + 1 < lines_)
			addLine(odd, even + words);
		addLine(even, spare_.data());
	}
}

void LineReducer::addLine(uint16_t *line, const uint16_t *other) const
{
	const unsigned step = format_.samplesPerPixel;
	for (size_t video = step - 1; video < spare_.size(); video += step) {
		const int black = step == 2 ? other[video - 1] : int(format_.blackLevel);
		line[video] =
			std::clamp<int>(line[video] + other[video] - black, 0, format_.whiteLevel);
	}
}

/*
 * The charge arrives between a shifting clock's two samples. Those amid the shifts are of no use.
 */
void LineReducer::reduceLine(const uint16_t *pieces, size_t stride, uint16_t *out) const
{
	const unsigned reference = 2 * fpga::referenceClocks(readout_) + 1;
	const unsigned video = 2 * readout_.slow - reference;
	const unsigned videoStart = 2 * groups_.clocks - video;

	if (groups_.clocks == 1 || format_.samplesPerPixel == 1) {
		for (const auto &[piece, word] : places_)
			for (unsigned i = 0; i < format_.samplesPerPixel; i++)
				*out++ = pieces[stride * piece + word + i];
		return;
	}

	for (const auto &[piece, word] : places_) {
		const uint16_t *samples = pieces + stride * piece + word;
		*out++ = meanOf(samples, reference);
		*out++ = meanOf(samples + videoStart, video);
	}
}

} /* namespace interline */
