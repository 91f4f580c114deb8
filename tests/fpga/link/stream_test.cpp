/* SPDX-License-Identifier: MIT */
/* The stream reader delivers every whole field, and nothing else, whatever befalls the bytes. */

#include <algorithm>
#include <cstring>
#include <random>
#include <string>
#include <vector>

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "base/error.h"
#include "fpga/host/link/stream_reader.h"
#include "tests/sim/fpga/bench.h"
#include "tests/support/stream.h"

namespace interline::test {
namespace {

using namespace fpga;
using Bytes = std::string;

Received makeField(const StreamFormat &format, uint16_t count)
{
	std::mt19937_64 random(count);
	Received field = { { uint32_t(random()), uint8_t(count % 3), count, random() >> 24,
			     uint16_t(random()), random() >> 16 },
			   std::vector<uint16_t>(format.wordsPerLine * format.lines) };
	std::ranges::generate(field.samples, random);
	return field;
}

Bytes encode(const StreamFormat &format, const Received &field)
{
	std::vector<uint16_t> words;
	appendField(field.header, format.wordsPerLine, field.samples, words);
	return { reinterpret_cast<const char *>(words.data()), 2 * words.size() };
}

constexpr StreamFormat kFormat = { 40, 3 };

Bytes encodeCounts(std::initializer_list<uint16_t> counts)
{
	Bytes bytes;
	for (const uint16_t count : counts)
		bytes += encode(kFormat, makeField(kFormat, count));
	return bytes;
}

TEST(Stream, AHeaderHasTheDocumentedBytes)
{
	const FieldHeader header = { 0x04030201, 2, 0x0605, 0x0b0a090807, 0x0d0c, 0x131211100f0e };
	const Bytes bytes = encode(kFormat, { header, {} });
	Bytes top;
	for (size_t i = 0; i < kMarkerWords; i++)
		top += bytes[2 * i + 1];
	EXPECT_EQ(top,
		  "ILFIELD\1\2\5\6\1\2\3\4\7\10\11\12\13\14\15\16\17\20\21\22\23\xe9\x79\x59\xdf");
}

TEST(Stream, NoSingleBitErrorPasses)
{
	const Bytes whole = encodeCounts({ 0, 1 });
	const size_t checked = 2 * (kFormat.wordsPerLine * (kFormat.lines + 1) + kMarkerWords);
	for (size_t bit = 0; bit < 8 * checked; bit++) {
		Bytes bytes = whole;
		bytes[bit / 8] ^= 1 << bit % 8;
		StreamReader reader(kFormat);
		ASSERT_EQ(receive(reader, bytes), std::vector{ makeField(kFormat, 1) }) << bit;
	}
}

TEST(Stream, CountsMissingFieldsAcrossTheWrapButNotARepeatOrANewRun)
{
	StreamReader reader(kFormat);
	EXPECT_EQ(receive(reader, encodeCounts({ 65533, 65534, 65534, 1, 2, 0 })).size(), 5U);
	EXPECT_EQ(reader.counters().dropped, 2U);

	receive(reader, encodeCounts({ 1 }).substr(0, 100));
	reader.restart();
	EXPECT_EQ(receive(reader, encodeCounts({ 7 })).size(), 1U);
	EXPECT_EQ(reader.counters().dropped, 2U);
}

TEST(Stream, KeepsEarlierFieldsValid)
{
	StreamReader reader(kFormat, 3);
	std::vector<ReceivedField> fields;
	for (const char byte : encodeCounts({ 0, 1, 2 })) {
		reader.space()[0] = byte;
		reader.filled(1);
		if (const auto field = reader.next())
			fields.push_back(*field);
		if (fields.size() == 3)
			break;
	}
	for (uint16_t i = 0; i < 3; i++)
		EXPECT_TRUE(
			std::ranges::equal(fields.at(i).samples, makeField(kFormat, i).samples));
}

TEST(Stream, SamplesThatLookLikeAHeaderAreSamples)
{
	Received field = makeField(kFormat, 0);
	std::memcpy(&field.samples[7], encodeCounts({ 1 }).data(), 2 * kMarkerWords);
	StreamReader reader(kFormat);
	EXPECT_EQ(receive(reader, encode(kFormat, field)), std::vector{ field });
}

/* A reader that moved its buffer for each header would move terabytes here. */
TEST(Stream, SurvivesNothingButHeaders)
{
	const Bytes header = encodeCounts({ 0 }).substr(0, 2 * kMarkerWords);
	Bytes bytes;
	while (bytes.size() < 32 << 20)
		bytes += header;
	StreamReader reader({ 2048, 4096 });
	EXPECT_TRUE(receive(reader, bytes).empty());
}

TEST(Stream, RefusesAFormatThatIsTooSmallOrTooLarge)
{
	EXPECT_THROW(StreamReader({ kMarkerWords - 1, 1 }), InputError);
	EXPECT_THROW(StreamReader({ kMarkerWords, 0 }), InputError);
	EXPECT_THROW(StreamReader({ 1 << 14, 1 << 13 }), InputError);
	EXPECT_THROW(StreamReader({ UINT32_MAX, UINT32_MAX }), InputError);
}

size_t pick(size_t lowest, size_t highest)
{
	return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(lowest, highest + 1));
}

/* Loses, repeats or flips bytes: a few, or up to a field's worth. Tells of a repeat. */
bool damage(Bytes &bytes, size_t fieldBytes)
{
	const size_t at = pick(0, bytes.size() - 1);
	const size_t size = std::min(pick(1, pick(0, 1) ? 4 : fieldBytes), bytes.size() - at);
	const size_t kind = pick(0, 2);

	if (kind == 0) {
		bytes.erase(at, size);
	} else if (kind == 1) {
		bytes.insert(at, bytes.substr(at, size));
	} else {
		std::mt19937 random(at);
		for (size_t i = at; i < at + size; i++)
			bytes[i] ^= 1 << random() % 8;
	}
	return kind == 1;
}

/* Joins a field's parts, and keeps them only if the last one comes. */
std::vector<Received> receiveInParts(StreamReader &reader, const StreamFormat &format,
				     std::string_view bytes, size_t chunk)
{
	std::vector<Received> fields;
	std::vector<uint16_t> samples(format.wordsPerLine * format.lines);
	while (!bytes.empty()) {
		const size_t count = bytes.copy(reinterpret_cast<char *>(reader.space().data()),
						std::min(reader.space().size(), chunk));
		RC_ASSERT(count > 0U);
		reader.filled(count);
		bytes.remove_prefix(count);
		while (const auto part = reader.next()) {
			std::ranges::copy(part->samples,
					  &samples[part->firstLine * format.wordsPerLine]);
			if (part->last)
				fields.push_back({ part->header, samples });
		}
	}
	return fields;
}

void deliversExactlyTheFieldsThatSurvive()
{
	constexpr unsigned kFields = 8;
	const StreamFormat format = { unsigned(pick(kMarkerWords, 70)), unsigned(pick(1, 5)) };
	const size_t fieldBytes = 2 * (format.wordsPerLine * (format.lines + 1) + kMarkerWords);
	const auto field = [&](unsigned count) { return encode(format, makeField(format, count)); };

	Bytes bytes;
	for (unsigned count = 1; count < kFields - 1; count++)
		bytes += field(count);
	unsigned repeats = 0;
	for (size_t faults = pick(0, 4); faults; faults--)
		repeats += damage(bytes, fieldBytes);
	/* Between two sound fields, each loss can be counted. */
	bytes = field(0) + bytes + field(kFields - 1);

	std::vector<Received> survivors;
	for (unsigned count = 0; count < kFields; count++) {
		if (bytes.find(field(count).substr(0, fieldBytes)) != Bytes::npos)
			survivors.push_back(makeField(format, count));
	}

	StreamReader reader(format, pick(1, 3));
	RC_ASSERT(receive(reader, bytes, pick(1, 2 * fieldBytes)) == survivors);
	RC_ASSERT(reader.counters().fields == survivors.size());
	RC_ASSERT(reader.counters().dropped >= kFields - survivors.size());
	/* A field may come both damaged and whole. */
	RC_ASSERT(reader.counters().dropped <= kFields - survivors.size() + repeats);
	RC_ASSERT(reader.counters().bytes == bytes.size());

	StreamReader inParts(format, 1, pick(1, format.lines));
	RC_ASSERT(receiveInParts(inParts, format, bytes, pick(1, 2 * fieldBytes)) == survivors);
	RC_ASSERT(inParts.counters().dropped >= kFields - survivors.size());
	RC_ASSERT(inParts.counters().dropped <= kFields - survivors.size() + repeats);
}

TEST(Stream, DeliversExactlyTheFieldsThatSurvive)
{
	/* A seed from the environment wins, for a wider search. */
	setenv("RC_PARAMS", "seed=1 max_success=5000", 0);
	EXPECT_TRUE(rc::check(deliversExactlyTheFieldsThatSurvive));
}

} /* namespace */
} /* namespace interline::test */
