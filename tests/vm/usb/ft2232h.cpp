/* SPDX-License-Identifier: MIT */
/* The USB side of a simulated cam86's FT2232H, as FTDI's AN232B-05 and libftdi describe it. */

#include "tests/vm/usb/ft2232h.h"

#include <system_error>
#include <utility>

namespace interline::test {

using namespace std::chrono_literals;

namespace {

constexpr unsigned kPixelChannel = 0;
constexpr unsigned kPinChannel = 1;
constexpr uint8_t kSyncBitBang = 0x04;

/* 14 bits are whole, 3 stand for eighths, and one more chooses the clock. */
unsigned baudOf(uint32_t divisor)
{
	constexpr unsigned kEighthsOfCode[] = { 0, 4, 2, 1, 3, 5, 6, 7 };
	const unsigned eighths = 8 * (divisor & 0x3fff) + kEighthsOfCode[divisor >> 14 & 7];
	return 8 * (divisor >> 17 & 1 ? 12'000'000 : 3'000'000) / std::max(eighths, 8U);
}

} /* namespace */

Ft2232h::Ft2232h(sim::Cam86 &camera, std::vector<std::string> &complaints)
	: serialInEeprom(camera.serial()), camera_(camera), complaints_(complaints)
{
}

void Ft2232h::powerCycle()
{
	camera_.unplug(0, 0ns);
	cut = false;
	channels_ = {};
	baud_ = 9600;
	outputs_.reset();
}

void Ft2232h::withCamera(const std::function<void()> &call)
{
	try {
		if (outputs_ && !cut)
			call();
	} catch (const std::system_error &) {
		cut = true;
	}
}

void Ft2232h::setUpPins()
{
	withCamera([&] {
		camera_.open(outputs_.value_or(0), baud_);
		camera_.listen();
	});
}

std::optional<UsbChip::Bytes> Ft2232h::control(uint8_t request, uint16_t value, uint16_t index)
{
	messages++;
	const bool pins = (index & 0xff) == 1 + kPinChannel;
	Channel &channel = channels_[pins ? kPinChannel : kPixelChannel];

	switch (request) {
	case Reset:
		if (value != 1)
			channel.toHost.clear();
		if (value != 1 && !pins)
			withCamera([&] { camera_.listen(); });
		break;
	case BaudRate:
		if (pins) {
			baud_ = baudOf(index >> 8 << 16 | value);
			setUpPins();
		}
		break;
	case BitMode:
		if (pins && value >> 8 == kSyncBitBang) {
			outputs_ = value;
			channels_[kPixelChannel].emptyAhead = true;
			setUpPins();
		} else {
			complaints_.emplace_back(
				"a channel was put into a mode that a cam86 lacks");
		}
		break;
	case ModemStatus:
		return Bytes(kStatus.begin(), kStatus.end());
	case SetLatency:
		channel.latency = value;
		break;
	case GetLatency:
		return Bytes{ channel.latency };
	case WriteEeprom:
	case EraseEeprom:
		complaints_.emplace_back("the camera's EEPROM was written");
		break;
	case FlowControl:
	case ModemControl:
	case LineFormat:
		break;
	default:
		return std::nullopt;
	}

	return Bytes();
}

void Ft2232h::receive(unsigned channel, std::span<const uint8_t> bytes)
{
	messages++;
	if (channel != kPinChannel || !outputs_)
		return complaints_.push_back("bytes were sent to a channel that drives no pins");

	withCamera([&] {
		Bytes pins(bytes.size());
		camera_.exchange(bytes, pins);
		Bytes &toHost = channels_[kPinChannel].toHost;
		toHost.insert(toHost.end(), pins.begin(), pins.end());
	});
}

/*
 * dummy_hcd asks far too seldom for a FIFO of 4 KB, so the simulated camera reads ahead here too,
 * and overflows only when a test says so.
 */
UsbChip::Bytes Ft2232h::takePackets(unsigned channel, std::chrono::nanoseconds idle)
{
	auto &[latency, toHost, emptyAhead] = channels_.at(channel);
	if (std::exchange(emptyAhead, false))
		return { kStatus.begin(), kStatus.end() };

	if (channel == kPixelChannel) {
		withCamera([&, &held = toHost] {
			std::array<uint8_t, 1 << 16> bytes;
			held.insert(held.end(), bytes.begin(),
				    bytes.begin() + camera_.read(bytes, 0ns));
		});
	}
	return packetsOf(toHost, toHost.size() < kPacketData && idle >= 1ms * latency);
}

} /* namespace interline::test */
