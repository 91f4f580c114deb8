/* SPDX-License-Identifier: MIT */
/* Finds the whole, undamaged fields in a raw stream. */

#pragma once

#include <climits>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fpga/host/link/stream.h"

namespace interline::fpga {

struct ReceivedField {
	FieldHeader header;
	std::span<const uint16_t> samples; /* whole lines */
	/* For a field in parts. Only the last shows that they were all undamaged. */
	unsigned firstLine = 0;
	bool last = true;
};

/*
 * The source reads straight into the reader's memory, and nothing is allocated after set-up:
 *
 *	while (!(field = reader.next()))
 *		reader.filled(port.read(reader.space(), timeout));
 */
class StreamReader
{
public:
	struct Counters {
		uint64_t fields = 0;
		uint64_t dropped = 0; /* fields that were damaged, or never came */
		uint64_t bytes = 0;
	};

	static constexpr size_t kMaxFieldBytes = 256 << 20;
	/* From its header to the end of its trailer's marker. */
	static uint64_t fieldWords(const StreamFormat &format);

	/*
	 * A field stays valid until next() or space() is called after `keep` - 1 later ones.
	 * A field of more than `partLines` comes in parts of so many, each valid until the next
	 * call. Throws InputError if the format is too small or too large.
	 */
	explicit StreamReader(const StreamFormat &format, unsigned keep = 1,
			      unsigned partLines = UINT_MAX);

	/* Where the next bytes go. It is never empty once next() has returned nothing. */
	std::span<uint8_t> space();
	void filled(size_t bytes);
	std::optional<ReceivedField> next();

	/* Forgets a partial field and the count of fields, for a stream that starts again. */
	void restart();

	const Counters &counters() const { return counters_; }

private:
	std::span<uint8_t> buffer();
	size_t lineBytes() const { return format_.wordsPerLine * sizeof(uint16_t); }
	size_t dueBytes() const { return fieldBytes_ - passed_ * lineBytes(); }
	ReceivedField lend(const FieldHeader &header, bool last);
	void discard(size_t bytes);
	void forgetField();
	void releaseField();
	std::optional<FieldHeader> headerFrom(size_t &offset);
	bool findHeader();
	void dropField(const FieldHeader &header);
	void countMissing(const FieldHeader &header);
	void extendChecksum();
	bool intact() const;

	StreamFormat format_;
	size_t fieldBytes_; /* up to the end of the trailer's marker */
	unsigned partLines_;
	/* Each has a header line, the lines of a part, and room for a marker. */
	std::vector<std::vector<uint16_t>> buffers_;
	unsigned current_ = 0;
	size_t size_ = 0;
	bool lent_ = false;
	unsigned passed_ = 0;		    /* lines that have left the buffer in earlier parts */
	std::optional<FieldHeader> header_; /* of the field at the start of the buffer */
	Checksum checksum_;
	size_t checked_ = 0; /* the words of the buffer that it covers */
	std::optional<FieldHeader> delivered_;
	std::optional<uint16_t> lastCount_; /* of the last field to be delivered or dropped */
	Counters counters_;
};

} /* namespace interline::fpga */
