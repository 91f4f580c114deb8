/* SPDX-License-Identifier: MIT */
/*
 * The raw stream's format. A field is a header line, its lines of samples, and a trailer line.
 * Header and trailer begin with a marker, which has one byte in the top of each word so that
 * it survives a narrow bus. Samples, too, lie in the top bits of their words.
 */

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace interline::fpga {

constexpr uint8_t kStreamVersion = 1;

/* A marker is its body and then the checksum so far. No line is shorter than a marker. */
constexpr unsigned kMarkerBodyWords = 28;
constexpr unsigned kMarkerWords = 32;

struct StreamFormat {
	unsigned wordsPerLine = 0; /* pixels times samples per pixel */
	unsigned lines = 0;	   /* without header and trailer */
};

/* Times are in pixel clocks. */
struct FieldHeader {
	uint32_t sequence = 0; /* frames begun since the start, when the exposure ended */
	uint8_t field = 0;
	uint16_t count = 0;    /* fields sent before this one since the start; wraps */
	uint64_t exposure = 0; /* as measured; 40 bits */
	uint16_t gainTag = 0;
	uint64_t timestamp = 0; /* the clock counter as the exposure ended; 48 bits */

	bool operator==(const FieldHeader &) const = default;
};

/* The CRC-32 of zlib, over a field's words but for those that hold a checksum. */
struct Checksum {
	uint32_t crc = 0;

	void add(std::span<const uint16_t> words);
	std::array<uint16_t, kMarkerWords - kMarkerBodyWords> words() const;
};

using MarkerBody = std::array<uint16_t, kMarkerBodyWords>;

MarkerBody headerBody(const FieldHeader &header);
MarkerBody trailerBody();

/* The offset of the first header's sync, at any byte, or the size if there is none. */
size_t findHeaderSync(std::span<const uint8_t> bytes);

/* Nothing unless sync, version and checksum are right. */
std::optional<FieldHeader> parseHeader(std::span<const uint16_t, kMarkerWords> marker);

} /* namespace interline::fpga */
