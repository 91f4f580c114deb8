/* SPDX-License-Identifier: MIT */
/* An FT232H as its datasheet, FTDI's AN_108 and AN_130, and the drivers' sources describe it. */

#pragma once

#include "sim/fpga/fifo_chip.h"
#include "tests/vm/usb/usb_chip.h"

namespace interline::test {

/* What is wired to a chip's MPSSE. */
class MpsseWires
{
public:
	virtual ~MpsseWires() = default;

	/* A bit for each pin: ADBUS in the low byte, and ACBUS in the high one. */
	virtual void drive(uint16_t levels, uint16_t outputs) = 0;
	virtual uint16_t sense() = 0;
	/* In SPI's mode 0, in place. `quiet` is the least time since the select moved. */
	virtual void shift(std::span<uint8_t> bytes, double hertz, double quiet) = 0;
};

/* Where the real chip would quietly do the wrong thing, this one notes a complaint. */
class Ft232h : public UsbChip, public sim::FifoChip
{
public:
	Ft232h(std::vector<std::string> &complaints, MpsseWires *wires);

	Model model() const override { return { 0x6014, 0x0900, 1 }; }
	void powerCycle() override;
	std::string product() const override { return product_; }
	std::string serial() const override { return ""; }

	std::optional<Bytes> control(uint8_t request, uint16_t value, uint16_t index) override;
	void receive(unsigned channel, std::span<const uint8_t> bytes) override;
	Bytes takePackets(unsigned channel, std::chrono::nanoseconds idle) override;

	size_t room() const override;
	void write(std::span<const uint8_t> bytes) override;
	void pass(uint64_t) override {}

private:
	void setMode(uint8_t mode);
	size_t execute(std::span<const uint8_t> command);
	size_t shift(std::span<const uint8_t> command);
	void setPins(unsigned bank, uint8_t levels, uint8_t outputs);

	std::vector<std::string> &complaints_;
	MpsseWires *wires_;
	std::array<uint16_t, 128> eeprom_;

	std::string product_;
	bool fifoInEeprom_ = false;
	uint8_t mode_ = 0;
	uint8_t latency_ = 0;
	bool flowControl_ = false;
	Bytes fromHost_;
	Bytes toHost_;
	bool sendNow_ = false;

	struct Engine {
		uint16_t levels = 0;
		uint16_t outputs = 0;
		unsigned divisor = 0;
		bool byFive = true;
		double quiet = 0;
	} engine_;
};

} /* namespace interline::test */
