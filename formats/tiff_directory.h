/* SPDX-License-Identifier: MIT */
/* The bytes of a little-endian TIFF directory, for a place in the file that the caller chooses. */

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace interline::formats {

std::string littleEndian(uint32_t value, unsigned bytes = 4);

class TiffDirectory
{
public:
	void setShorts(uint16_t tag, const std::vector<uint16_t> &values);
	void setLong(uint16_t tag, uint32_t value);
	/* It is not negative. */
	void setRational(uint16_t tag, double value);
	void setText(uint16_t tag, const std::string &text);
	/* `value` has the values' bytes, or where they are if they lie elsewhere in the file. */
	void set(uint16_t tag, uint16_t type, uint32_t count, std::string value);

	/* The entries, the place of the `next` directory or 0, and the values that need more room.
	 */
	std::string bytes(uint32_t place, uint32_t next = 0) const;
	/* Where `next` is in those. */
	uint32_t link() const { return 2 + 12 * entries_.size(); }

private:
	struct Entry {
		uint16_t type;
		uint32_t count;
		std::string value;
	};

	std::map<uint16_t, Entry> entries_;
};

} /* namespace interline::formats */
