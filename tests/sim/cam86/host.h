/* SPDX-License-Identifier: MIT */
/* Speaks to a cam86 as the public drivers do, with no help from ours. */

#pragma once

#include <vector>

#include "base/ft2232.h"

namespace interline::test {

class Cam86Host
{
public:
	using Bytes = std::vector<uint8_t>;

	static constexpr uint8_t kIdle = 0x11;

	explicit Cam86Host(Ft2232 &chip) : chip_(chip) {}

	/* Waits for the slowest firmware to start. */
	void open(unsigned baud = 20000)
	{
		chip_.open(0xbf, baud);
		send({ kIdle });
		chip_.sleep(std::chrono::seconds(3));
	}

	Bytes send(const Bytes &out)
	{
		Bytes in(out.size());
		chip_.exchange(out, in);
		return in;
	}

	uint16_t command(uint8_t code, uint16_t value = 0, unsigned bits = 24)
	{
		Bytes out(100, kIdle);
		for (unsigned i = 0; i < bits; i++) {
			out[2 * i] |= (code << 16 | value) >> (23 - i) & 1 ? 0x80 : 0;
			out[2 * i + 1] = out[2 * i] | 0x20;
		}

		const Bytes in = send(out);
		uint16_t reply = 0;
		for (unsigned i = 0; i < 16; i++)
			reply = reply << 1 | bool(in[2 * i + 18] & 0x40);
		return reply;
	}

	void converter(unsigned address, uint16_t value, unsigned bits = 16)
	{
		Bytes out;
		for (unsigned i = 0; i < bits; i++) {
			const uint8_t data = (address << 12 | value) >> (15 - i) & 1 ? 0x14 : 0x10;
			out.insert(out.end(), { data, uint8_t(data | 0x02) });
		}
		out.push_back(kIdle);
		send(out);
	}

	/* The green input, at no gain, with black at 1542 of 65535. A Cam87 does not hear it. */
	void setConverter()
	{
		converter(0, 0xd8);
		converter(1, 0xa0);
		converter(3, 0);
		converter(6, 80);
	}

	void startFrame(uint16_t first, uint16_t count, uint16_t milliseconds, bool binned = false)
	{
		command(0x4b, first);
		command(0x5b, count);
		command(0x6b, milliseconds);
		command(0x8b, binned);
		chip_.listen();
		command(0x1b);
	}

	/* All that comes before a silence longer than any wait of a firmware's. */
	Bytes drain()
	{
		Bytes bytes;
		Bytes part(1 << 16);
		while (const size_t count = chip_.read(part, std::chrono::milliseconds(1200)))
			bytes.insert(bytes.end(), part.begin(), part.begin() + count);
		return bytes;
	}

	static int word(const Bytes &bytes, size_t index)
	{
		return bytes.at(2 * index) << 8 | bytes.at(2 * index + 1);
	}

private:
	Ft2232 &chip_;
};

} /* namespace interline::test */
