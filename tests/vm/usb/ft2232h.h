/* SPDX-License-Identifier: MIT */
/* The USB side of a simulated cam86's FT2232H. */

#pragma once

#include "sim/cam86/cam86.h"
#include "tests/vm/usb/usb_chip.h"

namespace interline::test {

class Ft2232h : public UsbChip
{
public:
	/* Both are borrowed. The camera must keep pace with the clock. */
	Ft2232h(sim::Cam86 &camera, std::vector<std::string> &complaints);

	Model model() const override { return { 0x6010, 0x0700, 2 }; }
	void powerCycle() override;
	std::string product() const override { return "Dual RS232-HS"; }
	std::string serial() const override { return serialInEeprom; }

	std::optional<Bytes> control(uint8_t request, uint16_t value, uint16_t index) override;
	void receive(unsigned channel, std::span<const uint8_t> bytes) override;
	Bytes takePackets(unsigned channel, std::chrono::nanoseconds idle) override;

	std::string serialInEeprom;
	/* The vendor's requests and the bulk packets that it has been sent. */
	unsigned messages = 0;
	/* The camera's cable is out, by Cam86::unplug(). */
	bool cut = false;

private:
	struct Channel {
		uint8_t latency = 16;
		Bytes toHost;
		/* dummy_hcd queues a second packet ahead only by chance. This makes sure of one. */
		bool emptyAhead = false;
	};

	void setUpPins();
	void withCamera(const std::function<void()> &call);

	sim::Cam86 &camera_;
	std::vector<std::string> &complaints_;
	std::array<Channel, 2> channels_;
	unsigned baud_ = 0;
	std::optional<uint8_t> outputs_; /* in synchronous bit-bang mode */
};

} /* namespace interline::test */
