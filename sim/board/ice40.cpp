/* SPDX-License-Identifier: MIT */
/* The FPGA as a chip: blank until its bitstream has come through the slave SPI port. */

#include "sim/board/ice40.h"

#include <algorithm>
#include <utility>

namespace interline::sim {

namespace {

/* As Linux's ice40-spi driver has them: the time to clear its memory, and 49 clocks to wake. */
constexpr double kClearTime = 1200e-6;
constexpr size_t kWakeBytes = 7;

} /* namespace */

Ice40::Ice40(FrontEnd &frontEnd, Factory factory, std::vector<uint8_t> bitstream, double pixelClock)
	: frontEnd_(frontEnd), factory_(std::move(factory)), bitstream_(std::move(bitstream)),
	  clearClocks_(kClearTime * pixelClock)
{
	forget();
}

void Ice40::enter(Stage stage)
{
	stage_ = stage;
	stageClocks_ = 0;
	stageBytes_ = 0;

	logic_ = stage == Stage::Working ? factory_(frontEnd_) : nullptr;
	setReset(reset_);
}

void Ice40::forget()
{
	enter(bitstream_.empty() ? Stage::Working : Stage::Blank);
}

/* It listens only if it is selected as its reset ends. */
void Ice40::setConfigReset(bool asserted)
{
	if (asserted)
		enter(Stage::InReset);
	else if (stage_ == Stage::InReset && selectHeld_ && !bitstream_.empty())
		enter(Stage::Receiving);
	else if (stage_ == Stage::InReset)
		forget();
}

void Ice40::setReset(bool asserted)
{
	reset_ = asserted;
	if (logic_)
		logic_->setReset(asserted);
}

void Ice40::setTrigger(bool level)
{
	if (logic_)
		logic_->setTrigger(level);
}

void Ice40::transfer(std::span<const uint8_t> out, std::span<uint8_t> in)
{
	if (logic_) {
		logic_->transfer(out, in);
		return;
	}

	for (const uint8_t byte : out)
		receive(byte);
	std::fill(in.begin(), in.end(), 0xff);
	idle(transferClocks(out.size()));
}

void Ice40::receive(uint8_t byte)
{
	if (stage_ == Stage::Receiving) {
		if (stageClocks_ < clearClocks_ || byte != bitstream_[stageBytes_])
			enter(Stage::Blank);
		else if (++stageBytes_ == bitstream_.size())
			enter(Stage::Waking);
	} else if (stage_ == Stage::Waking && ++stageBytes_ == kWakeBytes) {
		enter(Stage::Working);
	}
}

void Ice40::run(uint64_t clocks, std::vector<uint16_t> &bus)
{
	if (logic_)
		logic_->run(clocks, bus);
	else
		idle(clocks);
}

/* The board's resistors hold the pins of a blank FPGA in the safe state. */
void Ice40::idle(uint64_t clocks)
{
	stageClocks_ += clocks;
	frontEnd_.drive(Pins(), clocks, {});
}

} /* namespace interline::sim */
