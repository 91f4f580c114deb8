/* SPDX-License-Identifier: MIT */
/* The bytes of a little-endian TIFF directory, for a place in the file that the caller chooses. */

#include "formats/tiff_directory.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <tiff.h>

namespace interline::formats {

std::string littleEndian(uint32_t value, unsigned bytes)
{
	std::string result;
	for (unsigned i = 0; i < bytes; i++)
		result += char(value >> 8 * i);
	return result;
}

void TiffDirectory::set(uint16_t tag, uint16_t type, uint32_t count, std::string value)
{
	entries_[tag] = { type, count, std::move(value) };
}

void TiffDirectory::setShorts(uint16_t tag, const std::vector<uint16_t> &values)
{
	std::string all;
	for (const uint16_t value : values)
		all += littleEndian(value, 2);
	set(tag, TIFF_SHORT, values.size(), all);
}

void TiffDirectory::setLong(uint16_t tag, uint32_t value)
{
	set(tag, TIFF_LONG, 1, littleEndian(value));
}

void TiffDirectory::setRational(uint16_t tag, double value)
{
	/* Some readers take the two numbers as signed. */
	constexpr double kLargest = INT32_MAX;

	uint32_t denominator = 1'000'000'000;
	while (denominator > 1 && value * denominator > kLargest)
		denominator /= 10;
	const uint32_t numerator = std::lround(std::min(value * denominator, kLargest));
	const uint32_t common = std::gcd(numerator, denominator);
	set(tag, TIFF_RATIONAL, 1,
	    littleEndian(numerator / common) + littleEndian(denominator / common));
}

void TiffDirectory::setText(uint16_t tag, const std::string &text)
{
	set(tag, TIFF_ASCII, text.size() + 1, text + '\0');
}

std::string TiffDirectory::bytes(uint32_t place, uint32_t next) const
{
	std::string table = littleEndian(entries_.size(), 2);
	std::string values;
	for (const auto &[tag, entry] : entries_) {
		table += littleEndian(tag, 2) + littleEndian(entry.type, 2) +
			 littleEndian(entry.count);
		if (entry.value.size() <= 4) {
			table += entry.value + std::string(4 - entry.value.size(), '\0');
			continue;
		}
		table += littleEndian(place + link() + 4 + values.size());
		values += entry.value + std::string(entry.value.size() % 2, '\0');
	}
	return table + littleEndian(next) + values;
}

} /* namespace interline::formats */
