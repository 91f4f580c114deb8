/* SPDX-License-Identifier: MIT */
/* SPI framing: the write flag and address, the value and a CRC-16, each highest byte first. */

#include "fpga/host/link/packet.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace interline::fpga {

namespace {

constexpr uint16_t kWriteFlag = 0x8000;
constexpr size_t kValueOffset = 2;
constexpr size_t kChecksumOffset = 6;

/* It starts from all ones, so a data line that is stuck at either level makes no packet. */
uint16_t checksum(std::span<const uint8_t, kPacketBytes> bytes)
{
	boost::crc_ccitt_false_t crc;
	crc.process_bytes(bytes.data(), kChecksumOffset);
	return crc.checksum();
}

} /* namespace */

void Packet::encode(std::span<uint8_t, kPacketBytes> bytes) const
{
	boost::endian::store_big_u16(bytes.data(),
				     (address & ~kWriteFlag) | (write ? kWriteFlag : 0));
	boost::endian::store_big_u32(&bytes[kValueOffset], value);
	boost::endian::store_big_u16(&bytes[kChecksumOffset], checksum(bytes));
}

std::optional<Packet> Packet::decode(std::span<const uint8_t, kPacketBytes> bytes)
{
	if (boost::endian::load_big_u16(&bytes[kChecksumOffset]) != checksum(bytes))
		return std::nullopt;

	const uint16_t head = boost::endian::load_big_u16(bytes.data());
	return Packet{ uint16_t(head & ~kWriteFlag), (head & kWriteFlag) != 0,
		       boost::endian::load_big_u32(&bytes[kValueOffset]) };
}

} /* namespace interline::fpga */
