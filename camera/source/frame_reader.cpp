/* SPDX-License-Identifier: MIT */
/* Gathers the fields of a raw stream into whole frames. */

#include "camera/source/frame_reader.h"

#include <algorithm>
#include <utility>

namespace interline {

namespace {

/*
 * Slow scan makes a field many times the size of what is kept of it, so it is reduced as it comes.
 * Parts cost a search for headers, which the fields of video are spared: they are under this size.
 */
unsigned linesPerPart(const fpga::StreamFormat &format, const LineReducer &reducer)
{
	constexpr size_t kPartBytes = 8 << 20;

	const size_t lineBytes = sizeof(uint16_t) * format.wordsPerLine * reducer.pieces();
	return std::max<size_t>(kPartBytes / lineBytes, 1) * reducer.pieces();
}

} /* namespace */

FrameReader::FrameReader(const fpga::StreamFormat &format, unsigned fieldsPerFrame,
			 unsigned padWords, LineReducer *reducer)
	: reducer_(reducer), reader_(format, reducer ? 1 : fieldsPerFrame,
				     reducer ? linesPerPart(format, *reducer) : format.lines),
	  stride_(format.wordsPerLine), fieldsPerFrame_(fieldsPerFrame), padWords_(padWords)
{
}

void FrameReader::restart()
{
	reader_.restart();
	gathered_ = 0;
	firstSequence_.reset();
	lastSequence_.reset();
}

bool FrameReader::read(StreamPort &port, std::chrono::nanoseconds timeout)
{
	if (gather())
		return true;

	reader_.filled(port.read(reader_.space(), timeout));
	return gather();
}

bool FrameReader::gather()
{
	while (const std::optional<fpga::ReceivedField> field = reader_.next()) {
		if (add(*field))
			return true;
	}

	return false;
}

/* A frame is its fields in order, with none lost between them, and newer than the last. */
bool FrameReader::add(const fpga::ReceivedField &field)
{
	const fpga::FieldHeader &header = field.header;

	if (header.field == 0) {
		header_ = header;
		gathered_ = 0;
	} else if (header.field != gathered_ ||
		   uint16_t(header.count - header_.count) != gathered_) {
		gathered_ = 0;
		return false;
	}

	pipeline::Field &lines = fields_[gathered_];
	lines = { &field.samples[padWords_], stride_ };
	if (reducer_)
		lines = reducer_->reduce(gathered_, lines, field.firstLine,
					 field.samples.size() / stride_);

	longestExposure_ = std::max(gathered_ ? longestExposure_ : 0, header.exposure);
	if (!field.last || ++gathered_ < fieldsPerFrame_)
		return false;

	gathered_ = 0;
	if (lastSequence_ && int32_t(header_.sequence - *lastSequence_) <= 0)
		return false;

	if (reducer_)
		reducer_->finish();
	lastSequence_ = header_.sequence;
	if (!firstSequence_)
		firstSequence_ = header_.sequence - header_.count / fieldsPerFrame_;
	return true;
}

uint64_t FrameReader::takeErrors()
{
	const uint64_t errors = reader_.counters().dropped;
	return errors - std::exchange(reportedErrors_, errors);
}

} /* namespace interline */
