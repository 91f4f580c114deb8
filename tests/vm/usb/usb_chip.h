/* SPDX-License-Identifier: MIT */
/* An FTDI chip, as the bus sees it. */

#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace interline::test {

class UsbChip
{
public:
	using Bytes = std::vector<uint8_t>;

	struct Model {
		uint16_t product;
		uint16_t release;
		unsigned channels;
	};

	virtual ~UsbChip() = default;

	virtual Model model() const = 0;
	/* It forgets all but its EEPROM, which it reads anew, and lets go of its pins. */
	virtual void powerCycle() = 0;
	virtual std::string product() const = 0;
	virtual std::string serial() const = 0;

	/* A vendor's request on endpoint 0. Nothing for one that it stalls. */
	virtual std::optional<Bytes> control(uint8_t request, uint16_t value, uint16_t index) = 0;
	virtual void receive(unsigned channel, std::span<const uint8_t> bytes) = 0;
	/* The packets that it has ready, joined. `idle` is the time since the last one went. */
	virtual Bytes takePackets(unsigned channel, std::chrono::nanoseconds idle) = 0;

protected:
	enum Request : uint8_t {
		Reset = 0x00,
		ModemControl = 0x01,
		FlowControl = 0x02,
		BaudRate = 0x03,
		LineFormat = 0x04,
		ModemStatus = 0x05,
		SetLatency = 0x09,
		GetLatency = 0x0a,
		BitMode = 0x0b,
		ReadEeprom = 0x90,
		WriteEeprom = 0x91,
		EraseEeprom = 0x92,
	};

	static constexpr std::array<uint8_t, 2> kStatus = { 0x32, 0x60 };
	static constexpr size_t kPacketData = 512 - kStatus.size();

	/* Takes whole packets' worth of `bytes`. With `flush`, a short or empty packet follows. */
	static Bytes packetsOf(Bytes &bytes, bool flush)
	{
		Bytes packets;
		auto next = bytes.begin();
		for (size_t count = kPacketData; count == kPacketData; next += count) {
			count = std::min<size_t>(kPacketData, bytes.end() - next);
			if (count < kPacketData && !flush)
				break;
			packets.insert(packets.end(), kStatus.begin(), kStatus.end());
			packets.insert(packets.end(), next, next + count);
		}

		bytes.erase(bytes.begin(), next);
		return packets;
	}
};

} /* namespace interline::test */
