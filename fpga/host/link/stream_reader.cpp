/* SPDX-License-Identifier: MIT */
/* Finds the whole, undamaged fields in a raw stream. */

#include "fpga/host/link/stream_reader.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"

namespace interline::fpga {

namespace {

constexpr size_t kMarkerBytes = kMarkerWords * sizeof(uint16_t);
constexpr size_t kChecksumBytes = kMarkerBytes - kMarkerBodyWords * sizeof(uint16_t);

/* What follows a header must be moved to the buffer's start, so little is read until one shows. */
constexpr size_t kSearchBytes = 32 << 10;
/* What is read is checked while it is still in the processor's cache. */
constexpr size_t kPieceBytes = 256 << 10;

size_t fieldBytes(const StreamFormat &format)
{
	if (format.wordsPerLine < kMarkerWords || format.lines == 0)
		throw InputError(fmt::format(
			"a field of {} lines of {} words is too small: the least is 1 line of {}",
			format.lines, format.wordsPerLine, kMarkerWords));

	const uint64_t words = StreamReader::fieldWords(format);
	if (words > StreamReader::kMaxFieldBytes / sizeof(uint16_t))
		throw InputError(fmt::format("a field of {} lines of {} words is over {} MiB",
					     format.lines, format.wordsPerLine,
					     StreamReader::kMaxFieldBytes >> 20));
	return words * sizeof(uint16_t);
}

} /* namespace */

uint64_t StreamReader::fieldWords(const StreamFormat &format)
{
	return format.wordsPerLine * (uint64_t{ format.lines } + 1) + kMarkerWords;
}

StreamReader::StreamReader(const StreamFormat &format, unsigned keep, unsigned partLines)
	: format_(format), fieldBytes_(fieldBytes(format)),
	  partLines_(std::clamp(partLines, 1U, format.lines)), buffers_(std::max(keep, 1U))
{
	for (std::vector<uint16_t> &words : buffers_)
		words.resize(size_t{ format.wordsPerLine } * (partLines_ + 1) + kMarkerWords);
}

std::span<uint8_t> StreamReader::space()
{
	releaseField();
	const std::span<uint8_t> free = buffer().subspan(size_);
	return free.first(std::min(free.size(), header_ ? kPieceBytes : kSearchBytes));
}

void StreamReader::filled(size_t bytes)
{
	size_ += bytes;
	counters_.bytes += bytes;
}

std::optional<ReceivedField> StreamReader::next()
{
	releaseField();

	while (header_ || findHeader()) {
		extendChecksum();
		if (size_ < buffer().size())
			break;

		/* A part must not take a later header away, so it is searched before it leaves. */
		const FieldHeader header = *header_;
		const bool last = size_ == dueBytes();
		size_t offset = 1;
		if (last ? !intact() : headerFrom(offset).has_value()) {
			dropField(header);
		} else if (!last) {
			return lend(header, false);
		} else if (header == delivered_) {
			forgetField();
			size_ = 0;
		} else {
			countMissing(header);
			delivered_ = header;
			counters_.fields++;
			return lend(header, true);
		}
	}
	return std::nullopt;
}

ReceivedField StreamReader::lend(const FieldHeader &header, bool last)
{
	const size_t line = format_.wordsPerLine;
	const size_t lines = std::min(partLines_, format_.lines - passed_);
	const ReceivedField field = { header,
				      std::span(buffers_[current_]).subspan(line, line * lines),
				      passed_, last };
	lent_ = true;
	if (last)
		forgetField();
	return field;
}

void StreamReader::forgetField()
{
	header_.reset();
	checked_ = passed_ = 0;
}

void StreamReader::restart()
{
	releaseField();
	forgetField();
	size_ = 0;
	delivered_.reset();
	lastCount_.reset();
}

/* It ends early for a field's last part. */
std::span<uint8_t> StreamReader::buffer()
{
	std::vector<uint16_t> &words = buffers_[current_];
	return { reinterpret_cast<uint8_t *>(words.data()),
		 std::min(words.size() * sizeof(uint16_t), dueBytes()) };
}

void StreamReader::discard(size_t bytes)
{
	size_ -= bytes;
	std::memmove(buffer().data(), buffer().data() + bytes, size_);
}

void StreamReader::releaseField()
{
	if (!std::exchange(lent_, false))
		return;

	if (header_) {
		/* What has come after the part moves up to the header's line. */
		const size_t bytes = partLines_ * lineBytes();
		std::memmove(&buffer()[lineBytes()], &buffer()[lineBytes() + bytes], kMarkerBytes);
		size_ -= bytes;
		checked_ -= bytes / sizeof(uint16_t);
		passed_ += partLines_;
	} else {
		current_ = (current_ + 1) % buffers_.size();
		size_ = 0;
	}
}

/* Moves `offset` on to the next header. It may lie at an odd byte, if one was lost. */
std::optional<FieldHeader> StreamReader::headerFrom(size_t &offset)
{
	for (;; offset++) {
		offset += findHeaderSync(buffer().subspan(offset, size_ - offset));
		if (size_ - offset < kMarkerBytes)
			return std::nullopt;

		std::array<uint16_t, kMarkerWords> marker;
		std::memcpy(marker.data(), &buffer()[offset], kMarkerBytes);
		if (const auto header = parseHeader(marker))
			return header;
	}
}

/* Brings the first header to the buffer's start, or keeps only what could begin one. */
bool StreamReader::findHeader()
{
	size_t offset = 0;
	header_ = headerFrom(offset);
	discard(header_ ? offset : size_ - std::min(size_, kMarkerBytes - 1));
	return header_.has_value();
}

/*
 * If bytes were lost, the next field has already begun in the buffer. Only the last header
 * there can start a whole field, and going straight to it bounds the work on any input.
 */
void StreamReader::dropField(const FieldHeader &header)
{
	forgetField();
	size_t keepFrom = size_ - (kMarkerBytes - 1);
	size_t offset = 1;
	while (const auto later = headerFrom(offset)) {
		header_ = later;
		keepFrom = offset++;
	}
	discard(keepFrom);

	if (header.count != lastCount_) {
		countMissing(header);
		counters_.dropped++;
	}
}

void StreamReader::countMissing(const FieldHeader &header)
{
	/* A count that goes back belongs to a new run. */
	if (lastCount_)
		counters_.dropped += std::max<int16_t>(header.count - *lastCount_ - 1, 0);
	lastCount_ = header.count;
}

/* Over what has come of the field whose header starts the buffer, but for its two checksums. */
void StreamReader::extendChecksum()
{
	const std::span<const uint16_t> words = buffers_[current_];
	if (checked_ == 0) {
		checksum_ = {};
		checksum_.add(words.first(kMarkerBodyWords));
		checked_ = kMarkerWords;
	}

	const size_t end = std::min(size_, dueBytes() - kChecksumBytes) / sizeof(uint16_t);
	checksum_.add(words.subspan(checked_, end - checked_));
	checked_ = end;
}

bool StreamReader::intact() const
{
	const auto trailer =
		std::span(buffers_[current_]).first(size_ / sizeof(uint16_t)).last<kMarkerWords>();
	return std::ranges::equal(trailer.first<kMarkerBodyWords>(), trailerBody()) &&
	       std::ranges::equal(trailer.subspan<kMarkerBodyWords>(), checksum_.words());
}

} /* namespace interline::fpga */
