/* SPDX-License-Identifier: MIT */
/* The bench of docs/bring-up.md: the simulated board, behind FTDI chips or a Pi's header. */

#pragma once

#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "sim/board/simulator.h"
#include "sim/fpga/power_order.h"
#include "tests/vm/board/kernel/protocol.h"
#include "tests/vm/usb/ft232h.h"
#include "tests/vm/usb/gadget.h"

namespace interline::test {

/* It knows the wiring and the head by itself, and reads no board file. */
class Bench : private MpsseWires
{
public:
	/* The lines of the test module, in its order, as a Raspberry Pi names them. */
	static constexpr const char *kPiLines =
		"GPIO17,GPIO27,GPIO22,GPIO25,GPIO5,GPIO6,GPIO23,GPIO24,GPIO16";

	Bench();
	~Bench() override;

	Gadget &control() { return control_; }
	Gadget &pixels() { return pixels_; }

	/* A fresh board. With a bitstream, its FPGA is blank until it has been sent that. */
	void build(const std::vector<uint8_t> &bitstream = {});
	bool powered();
	/* Harm to the sensor, and broken rules of the chips, since the last call. */
	std::vector<std::string> takeComplaints();

private:
	void drive(uint16_t levels, uint16_t outputs) override;
	uint16_t sense() override;
	void shift(std::span<uint8_t> bytes, double hertz, double quiet) override;

	void serveHeader(const std::stop_token &stop);
	void perform(testboard_message &call, std::span<uint8_t> bytes);
	void set(GpioLine line, bool wire);
	void transfer(std::span<uint8_t> bytes, double hertz);
	void hearHost();
	void advance();
	void switchPower(const sim::PowerLines &lines);

	std::mutex lock_;
	std::vector<std::string> complaints_;
	Ft232h controlChip_{ complaints_, this };
	Ft232h pixelChip_{ complaints_, nullptr };

	std::unique_ptr<sim::Simulator> board_;
	sim::PowerOrder order_;
	sim::PowerLines asked_;
	sim::PowerLines on_;
	uint16_t pins_;
	std::chrono::nanoseconds advancedAt_{};
	std::chrono::nanoseconds hostHeardAt_{}; /* on the board's clock */

	Gadget control_{ 0, controlChip_, lock_ };
	Gadget pixels_{ 1, pixelChip_, lock_ };
	std::jthread header_;
};

} /* namespace interline::test */
