/* SPDX-License-Identifier: MIT */
/*
 * SPI framing. An exchange is a request packet and then a reply packet, which holds the
 * register as it reads afterwards. Any number of exchanges can share a chip select.
 */

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace interline::fpga {

/* SPI runs in mode 0, highest bit first, and no faster than the pixel clock over this. */
constexpr unsigned kClocksPerSpiBit = 4;

constexpr size_t kPacketBytes = 8;
constexpr size_t kExchangeBytes = 2 * kPacketBytes;

struct Packet {
	uint16_t address = 0; /* 15 bits */
	bool write = false;
	uint32_t value = 0;

	void encode(std::span<uint8_t, kPacketBytes> bytes) const;
	/* Nothing if the checksum is wrong. */
	static std::optional<Packet> decode(std::span<const uint8_t, kPacketBytes> bytes);

	bool operator==(const Packet &) const = default;
};

} /* namespace interline::fpga */
