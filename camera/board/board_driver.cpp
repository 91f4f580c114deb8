/* SPDX-License-Identifier: MIT */
/* Takes a board from any state to a running sequencer, and back. */

#include "camera/board/board_driver.h"

#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/core.h>

#include "base/log.h"
#include "camera/board/bitstream.h"

namespace interline {

BoardDriver::BoardDriver(Board &board)
	: board_(board), converter_(board.spec()), power_(board.ports(), board.spec().rails)
{
}

void BoardDriver::connect(const std::atomic<bool> &cancel)
{
	const bool anew = !fpga_;
	if (anew) {
		board_.connect();
		fpga_ = std::make_unique<fpga::Driver>(board_.ports().spi());

		switchOff();
		if (!board_.spec().bitstream.empty())
			loadBitstream(board_.ports(), board_.spec().bitstream, cancel);
	} else if (downFailed_) {
		switchOff();
	}

	fpga_->identify();
	checkOscillator();
	missingAbilities_ = fpga_->missingAbilities();
	if (anew && missingAbilities_)
		log::warning("the FPGA's bitstream is an older one, and lacks " +
			     fpga::nameAbilities(missingAbilities_));
}

/* Exposures, time stamps and the widths of pulses all rest on the board file's figure. */
void BoardDriver::checkOscillator()
{
	/* A tenth of what a plain crystal may be out by, and room for a figure of seven digits. */
	constexpr double kRounding = 5e-6;

	const double made = fpga_->read(fpga::reg::Oscillator);
	const double stated = board_.spec().oscillator;
	if (made && std::abs(stated / made - 1) > kRounding)
		throw BoardError(fmt::format(
			"the FPGA's bitstream makes an oscillator of {:.9g} MHz, and the "
			"board file says {:.9g} MHz: load this sensor's bitstream, and state "
			"its figure",
			made / 1e6, stated / 1e6));
}

void BoardDriver::disconnect() noexcept
{
	const bool known = downFailed_;
	try {
		powerDown();
	} catch (const std::exception &error) {
		if (!known)
			log::error(error.what());
	}

	earlierErrors_ = spiErrors();
	fpga_.reset();
	board_.disconnect();
}

void BoardDriver::program(fpga::Setup setup, std::span<const fpga::Instruction> code)
{
	setup.fifo = mayWait();

	fpga_->stop();
	fpga_->configure(setup);
	fpga_->load(code);
	if (mayWait())
		lastWaits_ = fpga_->waits();
}

/* The FPGA's counters wrap, and go back if it is reset. */
void BoardDriver::countWaits()
{
	if (!mayWait())
		return;

	const fpga::Waits now = fpga_->waits();
	waits_.count += std::max(0, int32_t(now.count - lastWaits_.count));
	waits_.clocks += std::max(0, int32_t(now.clocks - lastWaits_.clocks));
	lastWaits_ = now;
}

void BoardDriver::powerUp()
{
	maybePowered_ = true;
	powerUps_++;
	power_.up();
	openConverter();
}

/* The converter may share a supply with the sensor, and so have forgotten everything. */
void BoardDriver::openConverter()
{
	for (const fpga::SerialWord word : converter_.openingWords())
		fpga_->sendSerial(word);
}

void BoardDriver::powerDown()
{
	if (maybePowered_ && fpga_)
		switchOff();
}

void BoardDriver::switchOff()
{
	downFailed_ = true;
	power_.down([this] { fpga_->stop(); });
	downFailed_ = maybePowered_ = false;
}

} /* namespace interline */
