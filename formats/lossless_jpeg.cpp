/* SPDX-License-Identifier: MIT */
/* Lossless JPEG (ITU-T T.81, annex H), as DNG uses it. libjpeg-turbo 2 has none. */

#include <array>

#include "base/error.h"
#include "formats/codecs.h"

namespace interline::formats {

namespace {

enum Marker {
	kFrame = 0xffc3,
	kTables = 0xffc4,
	kStart = 0xffd8,
	kScan = 0xffda,
	kRestartInterval = 0xffdd,
};

void require(bool condition)
{
	if (!condition)
		throw InputError("its lossless JPEG data is broken, or of an unknown kind");
}

class Reader
{
public:
	explicit Reader(std::string_view bytes) : rest_(bytes) {}

	bool done() const { return rest_.empty(); }
	unsigned byte() { return uint8_t(take(1)[0]); }

	std::string_view take(size_t count)
	{
		require(count <= rest_.size());
		const std::string_view taken = rest_.substr(0, count);
		rest_.remove_prefix(count);
		return taken;
	}

	unsigned word()
	{
		const unsigned high = byte();
		return high << 8 | byte();
	}

	/* In coded data, a zero follows each 0xff. */
	unsigned bit()
	{
		if (!bitsLeft_) {
			bits_ = byte();
			bitsLeft_ = 8;
			require(bits_ != 0xff || byte() == 0);
		}
		return bits_ >> --bitsLeft_ & 1;
	}

	void restart()
	{
		bitsLeft_ = 0;
		require((word() & ~7U) == 0xffd0);
	}

private:
	std::string_view rest_;
	unsigned bits_ = 0;
	unsigned bitsLeft_ = 0;
};

struct Table {
	std::string_view counts; /* of the codes of each length */
	std::string_view symbols;
};

struct Scan {
	unsigned precision = 0;
	unsigned width = 0;
	unsigned height = 0;
	unsigned predictor = 0;
	unsigned restartInterval = 0;
	std::vector<Table> components;
};

void readTables(Reader segment, std::array<Table, 4> &tables)
{
	while (!segment.done()) {
		Table &table = tables[segment.byte() & 3];
		table.counts = segment.take(16);
		size_t total = 0;
		for (const uint8_t count : table.counts)
			total += count;
		table.symbols = segment.take(total);
	}
}

void readFrame(Reader segment, Scan &scan)
{
	scan.precision = segment.byte();
	scan.height = segment.word();
	scan.width = segment.word();
	scan.components.resize(segment.byte());
	/* No component may be subsampled. */
	for (size_t i = 0; i < scan.components.size(); i++)
		require(segment.take(3)[1] == 0x11);
}

Scan readHeaders(Reader &reader)
{
	Scan scan;
	std::array<Table, 4> tables;
	require(reader.word() == kStart);
	while (true) {
		const unsigned marker = reader.word();
		Reader segment(reader.take(reader.word() - 2));
		if (marker == kTables)
			readTables(segment, tables);
		else if (marker == kFrame)
			readFrame(segment, scan);
		else if (marker == kRestartInterval)
			scan.restartInterval = segment.word();
		if (marker != kScan)
			continue;

		require(segment.byte() == scan.components.size());
		for (Table &table : scan.components)
			table = tables[segment.word() >> 4 & 3];
		scan.predictor = segment.byte();
		require(scan.precision >= 2 && scan.precision <= 16 && scan.predictor >= 1 &&
			scan.predictor <= 7 && segment.word() == 0);
		return scan;
	}
}

/* The number of bits in the next difference. The codes of each length are consecutive. */
unsigned readLength(Reader &reader, const Table &table)
{
	unsigned offset = 0;
	unsigned skipped = 0;
	for (const uint8_t count : table.counts) {
		offset = offset << 1 | reader.bit();
		if (offset < count)
			return uint8_t(table.symbols[skipped + offset]);
		offset -= count;
		skipped += count;
	}
	return ~0U;
}

int readDifference(Reader &reader, const Table &table)
{
	const unsigned length = readLength(reader, table);
	require(length <= 16);
	if (length == 0 || length == 16)
		return length ? 32768 : 0;

	int value = 0;
	for (unsigned i = 0; i < length; i++)
		value = value << 1 | reader.bit();
	return value >> (length - 1) ? value : value - (1 << length) + 1;
}

int predict(unsigned predictor, int left, int above, int corner)
{
	const int predictions[] = { left,
				    above,
				    corner,
				    left + above - corner,
				    left + ((above - corner) >> 1),
				    above + ((left - corner) >> 1),
				    (left + above) >> 1 };
	return predictions[predictor - 1];
}

} /* namespace */

std::vector<uint16_t> decodeLosslessJpeg(std::string_view bytes, size_t count)
{
	Reader reader(bytes);
	const Scan scan = readHeaders(reader);
	const size_t step = scan.components.size();
	const size_t line = step * scan.width;
	const size_t interval = scan.restartInterval ? step * scan.restartInterval : count;
	require(uint64_t{ line } * scan.height >= count);

	std::vector<uint16_t> samples(count);
	for (size_t i = 0; i < count; i++) {
		const size_t sinceRestart = i % interval;
		if (i && !sinceRestart)
			reader.restart();

		int prediction = 1 << (scan.precision - 1);
		if (sinceRestart >= line && i % line >= step)
			prediction = predict(scan.predictor, samples[i - step], samples[i - line],
					     samples[i - line - step]);
		else if (sinceRestart >= step)
			prediction = samples[i - (sinceRestart >= line ? line : step)];
		samples[i] = prediction + readDifference(reader, scan.components[i % step]);
	}
	return samples;
}

} /* namespace interline::formats */
