/* SPDX-License-Identifier: MIT */
/* An FT232H as its datasheet, FTDI's AN_108 and AN_130, and the drivers' sources describe it. */

#include "tests/vm/usb/ft232h.h"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

namespace interline::test {

namespace {

constexpr uint8_t kMpsse = 0x02;
constexpr uint8_t kSyncFifo = 0x40;
constexpr uint16_t kSelectPin = 1U << 3;

constexpr size_t kReplyBytes = 1024;
/* The real one holds 1 KB, but is asked far more often than dummy_hcd's timer ticks. */
constexpr size_t kFifoPackets = 128;
/* Assumed: a clock of 60 MHz for each byte of a command. */
constexpr double kByteTime = 1 / 60e6;

} /* namespace */

Ft232h::Ft232h(std::vector<std::string> &complaints, MpsseWires *wires)
	: complaints_(complaints), wires_(wires)
{
	eeprom_.fill(0xffff);
}

void Ft232h::powerCycle()
{
	uint16_t checksum = 0xaaaa;
	for (const uint16_t word : std::span(eeprom_).first(eeprom_.size() - 1))
		checksum = std::rotl(uint16_t(checksum ^ word), 1);

	const bool valid = checksum == eeprom_.back();
	fifoInEeprom_ = valid && (eeprom_[0] & 0xf) == 1;
	product_ = valid ? "" : "Single RS232-HS";
	/* Word 8 has the place and the size of a string descriptor. */
	for (unsigned i = 1; valid && i < (eeprom_[8] >> 8) / 2U; i++)
		product_ += char(eeprom_.at((eeprom_[8] & 0xff) / 2 + i));

	latency_ = 16;
	flowControl_ = false;
	fromHost_.clear();
	toHost_.clear();
	setMode(0);
}

std::optional<Ft232h::Bytes> Ft232h::control(uint8_t request, uint16_t value, uint16_t index)
{
	uint16_t &word = eeprom_[index % eeprom_.size()];

	switch (request) {
	case Reset:
		if (value != 1)
			toHost_.clear();
		if (value != 2)
			fromHost_.clear();
		break;
	case FlowControl:
		flowControl_ = index >> 8 == 1;
		break;
	case ModemStatus:
		return Bytes(kStatus.begin(), kStatus.end());
	case SetLatency:
		latency_ = value;
		break;
	case GetLatency:
		return Bytes{ latency_ };
	case BitMode:
		setMode(value >> 8);
		break;
	case ReadEeprom:
		return Bytes{ uint8_t(word), uint8_t(word >> 8) };
	case WriteEeprom:
		word = value;
		break;
	case EraseEeprom:
		eeprom_.fill(0xffff);
		break;
	case ModemControl:
	case BaudRate:
	case LineFormat:
		break;
	default:
		return std::nullopt;
	}

	return Bytes();
}

void Ft232h::setMode(uint8_t mode)
{
	if (mode == kSyncFifo && !fifoInEeprom_)
		complaints_.emplace_back(
			"the synchronous FIFO was chosen without the EEPROM's leave");
	if (mode && mode_)
		complaints_.emplace_back("a mode was chosen without a reset of the last");

	mode_ = mode;
	engine_ = {};
	if (wires_)
		wires_->drive(0, 0);
}

void Ft232h::receive(unsigned /* channel */, std::span<const uint8_t> bytes)
{
	if (mode_ != kMpsse || !wires_) {
		complaints_.emplace_back("bytes were sent to a chip that is no MPSSE");
		return;
	}

	fromHost_.insert(fromHost_.end(), bytes.begin(), bytes.end());
	while (const size_t size = fromHost_.empty() ? 0 : execute(fromHost_))
		fromHost_.erase(fromHost_.begin(), fromHost_.begin() + size);
	if (toHost_.size() > kReplyBytes)
		complaints_.emplace_back("the MPSSE stopped with more replies than it can hold");
}

/* Returns the command's size, or 0 if it has not all come yet. */
size_t Ft232h::execute(std::span<const uint8_t> command)
{
	const uint8_t code = command[0];
	const bool hasWord = code < 0x80 || code == 0x80 || code == 0x82 || code == 0x86;
	if (hasWord && command.size() < 3)
		return 0;
	if (code < 0x80)
		return shift(command);

	const size_t size = hasWord ? 3 : 1;
	engine_.quiet += size * kByteTime;

	switch (code) {
	case 0x80:
	case 0x82:
		setPins(code == 0x82, command[1], command[2]);
		break;
	case 0x81:
	case 0x83:
		toHost_.push_back(wires_->sense() >> (code == 0x83 ? 8 : 0));
		break;
	case 0x86:
		engine_.divisor = command[1] | command[2] << 8;
		break;
	case 0x87:
		sendNow_ = true;
		break;
	case 0x8a:
	case 0x8b:
		engine_.byFive = code == 0x8b;
		break;
	case 0x85: /* no loopback */
	case 0x8d: /* two phases */
	case 0x97: /* no adaptive clock */
		break;
	default:
		if (code < 0xa0)
			complaints_.push_back(
				fmt::format("MPSSE command {:#x} is no part of SPI", code));
		toHost_.insert(toHost_.end(), { 0xfa, code });
	}

	return size;
}

size_t Ft232h::shift(std::span<const uint8_t> command)
{
	const size_t count = (command[1] | command[2] << 8) + 1;
	if (command.size() < 3 + count)
		return 0;

	/* Whole bytes both ways, highest bit first, from a clock that rests low. */
	if (command[0] != 0x31 || (engine_.levels & 1) || (engine_.outputs & 7) != 3)
		complaints_.push_back(fmt::format("command {:#x} is not SPI's mode 0", command[0]));

	Bytes bytes(command.begin() + 3, command.begin() + 3 + count);
	wires_->shift(bytes, (engine_.byFive ? 12e6 : 60e6) / (2 * (1 + engine_.divisor)),
		      engine_.quiet);
	toHost_.insert(toHost_.end(), bytes.begin(), bytes.end());
	return 3 + count;
}

void Ft232h::setPins(unsigned bank, uint8_t levels, uint8_t outputs)
{
	const uint16_t others = bank ? 0x00ff : 0xff00;
	const Engine before = engine_;

	engine_.levels = (before.levels & others) | levels << 8 * bank;
	engine_.outputs = (before.outputs & others) | outputs << 8 * bank;
	if ((engine_.levels ^ before.levels) & kSelectPin)
		engine_.quiet = 0;
	if (engine_.levels != before.levels || engine_.outputs != before.outputs)
		wires_->drive(engine_.levels, engine_.outputs);
}

/* A short packet, even an empty one, goes when it is asked for or the latency timer runs out. */
Ft232h::Bytes Ft232h::takePackets(unsigned /* channel */, std::chrono::nanoseconds idle)
{
	const bool flush =
		std::exchange(sendNow_, false) ||
		(toHost_.size() < kPacketData && idle >= std::chrono::milliseconds(latency_));
	return packetsOf(toHost_, flush);
}

size_t Ft232h::room() const
{
	return mode_ == kSyncFifo && fifoInEeprom_ ? kFifoPackets * kPacketData - toHost_.size()
						   : 0;
}

void Ft232h::write(std::span<const uint8_t> bytes)
{
	if (!std::exchange(flowControl_, true))
		complaints_.emplace_back("the FIFO ran without RTS/CTS flow control");
	toHost_.insert(toHost_.end(), bytes.begin(), bytes.end());
}

} /* namespace interline::test */
