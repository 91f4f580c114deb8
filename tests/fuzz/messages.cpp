/* SPDX-License-Identifier: MIT */
/* What arrives at a running daemon: the FPGA's raw stream, and requests on the socket. */

#include <algorithm>

#include "camera/control/request.h"
#include "fpga/host/link/stream_reader.h"
#include "tests/fuzz/input.h"
#include "tests/support/stream.h"

namespace interline::test {

namespace {

constexpr fpga::StreamFormat kFormat = { fpga::kMarkerWords, 2 };

/* No fuzzer would find a checksum, so each three bytes are one edit of a sound stream. */
std::string damagedStream(std::string_view edits)
{
	std::vector<uint16_t> words;
	const std::vector<uint16_t> samples(size_t{ kFormat.wordsPerLine } * kFormat.lines, 0x1230);
	for (uint16_t count = 0; count < 4; count++)
		fpga::appendField({ .sequence = count, .count = count }, kFormat.wordsPerLine,
				  samples, words);

	std::string stream(reinterpret_cast<const char *>(words.data()), 2 * words.size());
	for (; edits.size() >= 3 && !stream.empty(); edits.remove_prefix(3)) {
		const size_t place =
			(uint8_t(edits[0]) | uint8_t(edits[1]) / 4 << 8) % stream.size();
		const uint8_t amount = edits[2];
		if (edits[1] & 1)
			stream.erase(place, amount);
		else if (edits[1] & 2)
			stream.insert(place, stream.substr(place, amount));
		else
			stream[place] ^= amount;
	}
	return stream;
}

/* In reads as long as the first byte says. */
void readStream(std::string_view bytes)
{
	const size_t piece = bytes.empty() ? 0 : 1 + uint8_t(bytes[0]);

	fpga::StreamReader reader(kFormat);
	while (!bytes.empty()) {
		const std::span<uint8_t> space = reader.space();
		const size_t count = std::min({ piece, space.size(), bytes.size() });
		std::copy_n(bytes.begin(), count, space.begin());
		reader.filled(count);
		bytes.remove_prefix(count);

		while (const std::optional<fpga::ReceivedField> field = reader.next())
			if (field->samples.size() != size_t{ kFormat.wordsPerLine } * kFormat.lines)
				std::abort();
	}
}

} /* namespace */

void consume(std::string_view bytes)
{
	readStream(damagedStream(bytes));
	if (bytes.size() <= kMaxRequestBytes)
		parseRequest(formatRequest(parseRequest(bytes)));
}

} /* namespace interline::test */
