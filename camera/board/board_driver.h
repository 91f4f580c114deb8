/* SPDX-License-Identifier: MIT */
/* Takes a board from any state to a running sequencer, and back. */

#pragma once

#include <atomic>
#include <memory>
#include <span>

#include "camera/board/board.h"
#include "camera/board/converter.h"
#include "camera/board/power.h"
#include "camera/ports/port_types.h"
#include "fpga/host/link/driver.h"

namespace interline {

/* How often, and for how long in all, the FPGA has held a line back for a slow host. */
struct WaitTotals {
	uint64_t count = 0;
	uint64_t clocks = 0;
};

/* Its calls throw std::system_error, fpga::LinkError and BoardError. After one, disconnect(). */
class BoardDriver
{
public:
	explicit BoardDriver(Board &board);
	~BoardDriver() { disconnect(); }
	BoardDriver(const BoardDriver &) = delete;
	BoardDriver &operator=(const BoardDriver &) = delete;

	/* Opens the devices, switches off what an earlier process left on, and checks the FPGA. */
	void connect(const std::atomic<bool> &cancel = false);
	/* Powers down as far as it can, and closes the devices. */
	void disconnect() noexcept;

	/* Loads a program and reads it back. No rail moves. */
	void program(fpga::Setup setup, std::span<const fpga::Instruction> code);
	/* For the next program: other edges, or another latency. The rails stay as they are. */
	void retime(const BoardSpec &spec, HorizontalPhase last)
	{
		converter_ = Converter(spec, last);
	}

	void powerUp();
	/* The last step of powerUp(), for rails that an earlier run has left up. */
	void openConverter();
	/* What it fails to switch off is tried again by each connect(). */
	void powerDown();
	uint64_t powerUps() const { return powerUps_; }

	/* These four need a connection. */
	bool has(uint32_t ability) const { return !(missingAbilities_ & ability); }
	fpga::Driver &fpga() { return *fpga_; }
	void checkPower() { power_.check(); }
	void countWaits();

	const Converter &converter() const { return converter_; }
	double pixelClock() const { return board_.spec().oscillator / fpga::kOscillatorPerPixel; }
	/* SPI transfers that had to be repeated, over all connections. */
	uint64_t spiErrors() const { return earlierErrors_ + (fpga_ ? fpga_->retries() : 0); }
	/* Whether the stream leaves through a FIFO, so that lines may wait. */
	bool mayWait() const { return board_.spec().stream.type->mayWait; }
	/* As of the last countWaits(), over all connections. */
	const WaitTotals &waits() const { return waits_; }

private:
	void checkOscillator();
	void switchOff();

	Board &board_;
	Converter converter_;
	Power power_;
	std::unique_ptr<fpga::Driver> fpga_;
	uint32_t missingAbilities_ = 0;
	uint64_t earlierErrors_ = 0;
	fpga::Waits lastWaits_;
	WaitTotals waits_;
	bool maybePowered_ = false;
	bool downFailed_ = false;
	uint64_t powerUps_ = 0;
};

} /* namespace interline */
