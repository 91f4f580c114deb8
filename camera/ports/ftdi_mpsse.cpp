/* SPDX-License-Identifier: MIT */
/* SPI and GPIO through an FTDI chip's serial engine, the MPSSE. */

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>
#include <optional>
#include <vector>

#include <ftdi.h>

#include "base/time.h"
#include "camera/board/bitstream.h"
#include "camera/ports/ftdi.h"
#include "camera/ports/ftdi_chip.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

/* Datasheet: the engine's own pins. Its input is ADBUS2. */
constexpr uint16_t kClockPin = 1U << 0;
constexpr uint16_t kDataOutPin = 1U << 1;
constexpr uint16_t kSelectPin = 1U << 3;

/* Datasheet: its fastest clock, which a divisor of 16 bits slows. */
constexpr double kFastestClock = 30e6;
/* Datasheet: the FT232H holds 1 KB of replies, and stops when they are not fetched. */
constexpr size_t kMaxTransfer = 512;
/* Assumed: a command of three bytes takes no less than three of the chip's 60 MHz clocks. */
constexpr double kPinCommandTime = 50e-9;

/* SPI's mode 0: both ways at once, out as the clock falls and in as it rises. */
constexpr uint8_t kExchange = MPSSE_DO_WRITE | MPSSE_WRITE_NEG | MPSSE_DO_READ;
constexpr uint8_t kNoCommand = 0xaa;
constexpr uint8_t kRefusal = 0xfa;

/* Lines that are read one after the other share a journey to the chip. */
constexpr auto kFreshFor = 1ms;
constexpr auto kReplyPatience = 5s;

class Mpsse : public SpiBus, public GpioPort
{
public:
	explicit Mpsse(const BoardSpec &board);

	void transfer(std::span<const uint8_t> out, std::span<uint8_t> in) override;
	size_t maxTransfer() const override;
	void holdSelect(bool held) override;

	bool has(GpioLine line) const override { return lines_.contains(line); }
	void set(GpioLine line, bool level) override;
	bool get(GpioLine line) override;
	/* The chip notes no edges, so a dip between two calls goes unseen. */
	bool dipped(GpioLine line) override { return !get(line); }

private:
	void queue(std::initializer_list<uint8_t> command);
	void queueSpeed(double hertz);
	void queuePins(unsigned bank);
	void queueSelect(bool selected);
	void queuePause();
	void run(std::span<uint8_t> reply);
	void readPins();

	FtdiChip chip_;
	std::map<GpioLine, GpioSpec> lines_;
	double speed_;
	unsigned pauseCommands_;
	bool held_ = false;

	/* A bit for each pin: ADBUS in the low byte, and ACBUS in the high one. */
	uint16_t levels_;
	uint16_t outputs_;
	uint16_t seen_ = 0;
	std::optional<std::chrono::nanoseconds> seenAt_;

	std::vector<uint8_t> commands_;
};

Mpsse::Mpsse(const BoardSpec &board)
	: chip_(board.spi.device), lines_(board.gpio), speed_(board.spi.speed),
	  pauseCommands_(std::ceil(1 / fastestSpi(board.oscillator) / kPinCommandTime)),
	  levels_(kSelectPin), outputs_(kClockPin | kDataOutPin | kSelectPin)
{
	/* A transfer has two pauses, and a few more commands. */
	commands_.reserve(kMaxTransfer + 3 * (3 * pauseCommands_ + 8));

	chip_.enterMode(BITMODE_MPSSE);
	chip_.drain();

	/* Only an engine that is awake, and at the start of a command, answers so. */
	std::array<uint8_t, 2> reply;
	queue({ kNoCommand });
	run(reply);
	if (reply != std::array{ kRefusal, kNoCommand })
		chip_.fail("its MPSSE does not answer");

	queue({ DIS_DIV_5, DIS_ADAPTIVE, DIS_3_PHASE, LOOPBACK_END });
	queueSpeed(speed_);
	queuePins(0);
	queuePins(1);
	readPins();
}

size_t Mpsse::maxTransfer() const
{
	return kMaxTransfer;
}

void Mpsse::transfer(std::span<const uint8_t> out, std::span<uint8_t> in)
{
	if (out.empty())
		return;

	const size_t last = out.size() - 1;
	if (!held_)
		queueSelect(true);
	queue({ kExchange, uint8_t(last), uint8_t(last >> 8) });
	commands_.insert(commands_.end(), out.begin(), out.end());
	if (!held_) {
		queuePause();
		queueSelect(false);
	}

	run(in);
}

void Mpsse::holdSelect(bool held)
{
	held_ = held;
	queueSpeed(held ? loadingSpeed(speed_) : speed_);
	queueSelect(held);
	readPins();
}

/* It waits for the chip's reply, since the caller's next wait counts from when the pin moved. */
void Mpsse::set(GpioLine line, bool level)
{
	const GpioSpec &spec = lines_.at(line);
	const uint16_t pin = 1U << spec.offset;

	levels_ = level != spec.activeLow ? levels_ | pin : levels_ & ~pin;
	outputs_ |= pin;
	queuePins(spec.offset / 8);
	readPins();
}

bool Mpsse::get(GpioLine line)
{
	if (!seenAt_ || monotonicNow() - *seenAt_ > kFreshFor)
		readPins();

	const GpioSpec &spec = lines_.at(line);
	return bool(seen_ >> spec.offset & 1) != spec.activeLow;
}

void Mpsse::readPins()
{
	std::array<uint8_t, 2> banks;
	queue({ GET_BITS_LOW, GET_BITS_HIGH });
	run(banks);

	seen_ = banks[0] | banks[1] << 8;
	seenAt_ = monotonicNow();
}

void Mpsse::queue(std::initializer_list<uint8_t> command)
{
	commands_.insert(commands_.end(), command);
}

/* The nearest that is no faster. */
void Mpsse::queueSpeed(double hertz)
{
	const unsigned divisor = std::clamp(std::ceil(kFastestClock / hertz), 1.0, 65536.0) - 1;
	queue({ TCK_DIVISOR, uint8_t(divisor), uint8_t(divisor >> 8) });
}

void Mpsse::queuePins(unsigned bank)
{
	queue({ uint8_t(bank ? SET_BITS_HIGH : SET_BITS_LOW), uint8_t(levels_ >> 8 * bank),
		uint8_t(outputs_ >> 8 * bank) });
}

void Mpsse::queueSelect(bool selected)
{
	levels_ = selected ? levels_ & ~kSelectPin : levels_ | kSelectPin;
	queuePins(0);
	queuePause();
}

/* The gateware needs a bit's time around each edge of its select, and the engine has no delay. */
void Mpsse::queuePause()
{
	for (unsigned i = 0; i < pauseCommands_; i++)
		queuePins(0);
}

void Mpsse::run(std::span<uint8_t> reply)
{
	queue({ SEND_IMMEDIATE });
	const int written = ftdi_write_data(chip_.get(), commands_.data(), commands_.size());
	commands_.clear();
	seenAt_.reset();
	chip_.check(written);

	for (const auto end = monotonicNow() + kReplyPatience; !reply.empty();) {
		const int count =
			chip_.check(ftdi_read_data(chip_.get(), reply.data(), reply.size()));
		reply = reply.subspan(count);
		if (!count && monotonicNow() > end)
			chip_.fail("its MPSSE does not answer");
	}
}

} /* namespace */

ControlPorts openMpsse(const BoardSpec &board, bool /* gpioAlone */)
{
	const auto chip = std::make_shared<Mpsse>(board);
	return { chip, chip };
}

} /* namespace interline */
