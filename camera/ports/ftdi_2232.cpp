/* SPDX-License-Identifier: MIT */
/* The FT2232H of a cam86, through libftdi. Its EEPROM is neither read nor written. */

#include <thread>

#include <ftdi.h>

#include "base/time.h"
#include "camera/cam86/usb.h"
#include "camera/ports/ftdi.h"
#include "camera/ports/ftdi_chip.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

/*
 * The chip holds half a millisecond of the picture, and the camera does not wait. These blocks
 * hold half a second, for which our threads may be kept waiting.
 */
constexpr size_t kCam86Transfers = 128;
/* An idle chip uses one of them up each time this has passed. */
constexpr unsigned char kPixelLatencyMilliseconds = 16;
constexpr unsigned char kPinLatencyMilliseconds = 1;
/* As a field's size: the read-ahead then holds a whole frame. */
constexpr unsigned kAheadWords = 6004;
constexpr unsigned kAheadLines = 256;
constexpr auto kEchoTimeout = 5s;

class UsbFt2232 : public Ft2232
{
public:
	explicit UsbFt2232(std::filesystem::path named) : named_(std::move(named)) {}

	std::string serial() override { return cam86::findCamera(named_).serial; }
	void open(uint8_t outputs, unsigned baud) override;
	void close() noexcept override;
	void exchange(std::span<const uint8_t> out, std::span<uint8_t> in) override;
	void listen() override { pixels_->start(kAheadWords, kAheadLines); }

	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) override
	{
		return pixels_->read(buffer, timeout);
	}

	std::chrono::nanoseconds now() override { return monotonicNow(); }

	void sleep(std::chrono::nanoseconds duration) override
	{
		std::this_thread::sleep_for(duration);
	}

private:
	std::filesystem::path named_;
	std::unique_ptr<StreamPort> pixels_;
	std::unique_ptr<FtdiChip> pins_;
};

void UsbFt2232::open(uint8_t outputs, unsigned baud)
{
	const std::filesystem::path node = cam86::findCamera(named_).node;

	auto fifo = std::make_unique<FtdiChip>(node, FtdiChip::Channel::A);
	fifo->check(ftdi_set_latency_timer(fifo->get(), kPixelLatencyMilliseconds));
	pixels_ = streamFrom(std::move(fifo), kCam86Transfers);

	pins_ = std::make_unique<FtdiChip>(node, FtdiChip::Channel::B);
	pins_->check(ftdi_set_latency_timer(pins_->get(), kPinLatencyMilliseconds));
	/* In this order, since libftdi takes four times the rate once it is in bit-bang mode. */
	pins_->check(ftdi_set_baudrate(pins_->get(), baud));
	pins_->check(ftdi_set_bitmode(pins_->get(), outputs, BITMODE_SYNCBB));
	pins_->drain();
}

/* The pins stay driven. Afloat, they could give the firmware commands. */
void UsbFt2232::close() noexcept
{
	pins_.reset();
	pixels_.reset();
}

void UsbFt2232::exchange(std::span<const uint8_t> out, std::span<uint8_t> in)
{
	pins_->check(ftdi_write_data(pins_->get(), out.data(), out.size()));

	for (const auto deadline = now() + kEchoTimeout; !in.empty();) {
		const bool last = now() > deadline;
		in = in.subspan(pins_->check(ftdi_read_data(pins_->get(), in.data(), in.size())));
		if (last && !in.empty())
			pins_->fail("channel B does not answer");
	}
}

} /* namespace */

std::unique_ptr<Ft2232> makeFt2232(const std::filesystem::path &device)
{
	return std::make_unique<UsbFt2232>(device);
}

} /* namespace interline */
