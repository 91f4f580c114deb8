/* SPDX-License-Identifier: MIT */
/* The raw stream from an FTDI chip's FIFO. */

#include <algorithm>
#include <new>
#include <vector>

#include <ftdi.h>
#include <libusb.h>

#include "camera/board/power.h"
#include "camera/ports/byte_stream.h"
#include "camera/ports/ftdi.h"
#include "camera/ports/ftdi_chip.h"

namespace interline {

namespace {

/* Each packet begins with the state of a modem's lines, which means nothing here. */
constexpr size_t kStatusBytes = 2;
/* Of a block each. Together they take 13 ms at USB's full rate, for which our thread may be kept
 * waiting. */
constexpr size_t kTransfers = 16;

/* In the EEPROM's first word, as libftdi writes it. */
constexpr unsigned kChannelTypeMask = 0x7;

/*
 * ftdi_read_data() leaves the bus idle between its calls, for longer than the FPGA can buffer,
 * and ftdi_readstream() neither cancels nor frees its transfers. So these are our own, on
 * libftdi's handle. They complete in the order in which they were submitted.
 */
class FtdiFifo : public ByteSource
{
public:
	FtdiFifo(std::unique_ptr<FtdiChip> chip, size_t transfers)
		: chip_(std::move(chip)), transfers_(transfers)
	{
	}
	~FtdiFifo() override { FtdiFifo::stop(); }

	void start() override;
	void stop() noexcept override;
	Fill receive(Block &block, size_t size, std::chrono::nanoseconds timeout) override;
	size_t unpack(std::span<const uint8_t> received, size_t &offset,
		      std::span<uint8_t> buffer) const override;

private:
	struct Transfer {
		std::unique_ptr<libusb_transfer, void (*)(libusb_transfer *)> usb{
			libusb_alloc_transfer(0), libusb_free_transfer
		};
		Block block = Block(kBlockBytes);
		int done = true;
	};

	void submit(Transfer &transfer);

	std::unique_ptr<FtdiChip> chip_;
	std::vector<Transfer> transfers_;
	size_t oldest_ = 0;
};

void FtdiFifo::start()
{
	chip_->drain();

	oldest_ = 0;
	for (Transfer &transfer : transfers_)
		submit(transfer);
}

/* The kernel gives back each transfer that is cancelled, also if the chip is gone. */
void FtdiFifo::stop() noexcept
{
	for (Transfer &transfer : transfers_) {
		if (!transfer.done)
			libusb_cancel_transfer(transfer.usb.get());
	}
	for (Transfer &transfer : transfers_) {
		while (!transfer.done)
			libusb_handle_events_completed(chip_->get()->usb_ctx, &transfer.done);
	}
}

ByteSource::Fill FtdiFifo::receive(Block &block, size_t /* size */,
				   std::chrono::nanoseconds timeout)
{
	Transfer &transfer = transfers_[oldest_];

	timeval limit = { time_t(timeout.count() / 1'000'000'000),
			  suseconds_t(timeout.count() / 1000 % 1'000'000) };
	if (!transfer.done)
		libusb_handle_events_timeout_completed(chip_->get()->usb_ctx, &limit,
						       &transfer.done);
	if (!transfer.done)
		return {};
	if (transfer.usb->status != LIBUSB_TRANSFER_COMPLETED)
		chip_->fail(libusb_error_name(transfer.usb->status));

	/* An idle chip sends its status alone, which must not use up the reader's blocks. */
	const size_t length = transfer.usb->actual_length;
	const Fill fill = length > kStatusBytes ? Fill{ length, true } : Fill{};
	if (fill.closed)
		std::swap(block, transfer.block);

	submit(transfer);
	oldest_ = (oldest_ + 1) % transfers_.size();
	return fill;
}

void FtdiFifo::submit(Transfer &transfer)
{
	if (!transfer.usb)
		throw std::bad_alloc();

	/* libftdi names its endpoints as the chip sees them. */
	libusb_fill_bulk_transfer(
		transfer.usb.get(), chip_->get()->usb_dev, chip_->get()->out_ep,
		transfer.block.data(), transfer.block.size(),
		[](libusb_transfer *usb) { *static_cast<int *>(usb->user_data) = true; },
		&transfer.done, 0);

	if (const int error = libusb_submit_transfer(transfer.usb.get()))
		chip_->fail(libusb_error_name(error));
	transfer.done = false;
}

size_t FtdiFifo::unpack(std::span<const uint8_t> received, size_t &offset,
			std::span<uint8_t> buffer) const
{
	constexpr size_t kPacket = FtdiChip::kPacketBytes;
	size_t copied = 0;

	while (offset < received.size() && copied < buffer.size()) {
		const size_t packet = offset - offset % kPacket;
		const size_t end = std::min(packet + kPacket, received.size());
		const size_t first = std::clamp(packet + kStatusBytes, offset, end);
		const size_t count = std::min(end - first, buffer.size() - copied);

		std::copy_n(received.begin() + first, count, buffer.begin() + copied);
		copied += count;
		offset = first + count;
	}

	return copied;
}

} /* namespace */

std::unique_ptr<StreamPort> streamFrom(std::unique_ptr<FtdiChip> chip, size_t transfers)
{
	return std::make_unique<ByteStream>(std::make_unique<FtdiFifo>(std::move(chip), transfers));
}

std::unique_ptr<StreamPort> openFtdiFifo(const StreamSpec &spec)
{
	auto chip = std::make_unique<FtdiChip>(spec.device);

	unsigned short word = 0;
	chip->check(ftdi_read_eeprom_location(chip->get(), 0, &word));
	if ((word & kChannelTypeMask) != CHANNEL_IS_FIFO)
		throw BoardError(chip->name() +
				 " is not set up as a FIFO: write ft232h-pixels.conf "
				 "to it with ftdi_eeprom, and plug it in again");

	chip->enterMode(BITMODE_SYNCFF);
	/* FTDI's AN_130 demands it in this mode. */
	chip->check(ftdi_setflowctrl(chip->get(), SIO_RTS_CTS_HS));
	return streamFrom(std::move(chip), kTransfers);
}

} /* namespace interline */
