/* SPDX-License-Identifier: MIT */
/* An FT232H's FIFO, in the place of libftdi and libusb. */

#include "tests/bench/live/ftdi_stand_in.h"

#include <algorithm>
#include <sys/mman.h>
#include <unistd.h>

#include <ftdi.h>
#include <libusb.h>

#include "camera/ports/port_types.h"

namespace interline::test {

namespace {

constexpr size_t kPacketBytes = 512;
constexpr std::byte kModemStatus[] = { std::byte{ 0x32 }, std::byte{ 0x60 } };

/* The one that ftdi_new() is to find. From then on it is behind libusb's opaque pointers. */
FtdiStandIn *opening;

FtdiStandIn &standInBehind(void *handle)
{
	return *static_cast<FtdiStandIn *>(handle);
}

} /* namespace */

FtdiStandIn::FtdiStandIn() : packets_(memfd_create("packets", MFD_CLOEXEC))
{
}

std::unique_ptr<StreamPort> FtdiStandIn::open()
{
	opening = this;
	return streamType("ftdi").open({ .device = "/dev/null" });
}

void FtdiStandIn::record(std::span<const std::byte> bytes)
{
	std::vector<std::byte> packets;
	do {
		const size_t count = std::min(bytes.size(), kPacketBytes - sizeof(kModemStatus));
		packets.insert(packets.end(), std::begin(kModemStatus), std::end(kModemStatus));
		packets.insert(packets.end(), bytes.begin(), bytes.begin() + count);
		bytes = bytes.subspan(count);
	} while (!bytes.empty());

	if (write(packets_.get(), packets.data(), packets.size()) != ssize_t(packets.size()))
		throwErrno("the stand-in's packets");

	const std::lock_guard lock(mutex_);
	pauses_.push_back(lseek(packets_.get(), 0, SEEK_CUR));
}

void FtdiStandIn::play()
{
	std::unique_lock lock(mutex_);
	position_ = 0;
	end_ = pauses_.back();
	changed_.notify_all();
	changed_.wait(lock, [&] { return position_ == end_; });
}

void FtdiStandIn::unplug()
{
	const std::lock_guard lock(mutex_);
	unplugged_ = true;
}

void FtdiStandIn::submit(libusb_transfer *transfer)
{
	const std::lock_guard lock(mutex_);
	submitted_.push_back(transfer);
}

/* A transfer ends when it is full, or with the short packet before a pause. */
void FtdiStandIn::completeOldest(std::chrono::microseconds timeout)
{
	std::unique_lock lock(mutex_);
	if (!changed_.wait_for(lock, timeout, [&] { return position_ < end_ || unplugged_; }))
		return;

	libusb_transfer *transfer = submitted_.front();
	submitted_.pop_front();
	transfer->status = unplugged_ ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_COMPLETED;
	if (!unplugged_) {
		const size_t left = *std::ranges::upper_bound(pauses_, position_) - position_;
		transfer->actual_length =
			pread(packets_.get(), transfer->buffer,
			      std::min<size_t>(left, transfer->length), position_);
		position_ += transfer->actual_length;
	}

	transfer->callback(transfer);
	if (position_ == end_)
		changed_.notify_all();
}

void FtdiStandIn::cancel(libusb_transfer *transfer)
{
	const std::lock_guard lock(mutex_);
	std::erase(submitted_, transfer);
	transfer->status = LIBUSB_TRANSFER_CANCELLED;
	transfer->callback(transfer);
}

} /* namespace interline::test */

using interline::test::standInBehind;

/* A program's own definitions come before a shared library's. */
/* NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name) */
/* clang-format off */
ftdi_context *ftdi_new()
{
	return new ftdi_context{
		.usb_ctx = reinterpret_cast<libusb_context *>(interline::test::opening),
		.usb_dev = reinterpret_cast<libusb_device_handle *>(interline::test::opening),
		.type = TYPE_232H,
		.max_packet_size = interline::test::kPacketBytes,
	};
}

void ftdi_free(ftdi_context *context) { delete context; }
int ftdi_set_interface(ftdi_context *, ftdi_interface) { return 0; }
int ftdi_usb_open_dev(ftdi_context *, libusb_device *) { return 0; }
int ftdi_set_latency_timer(ftdi_context *, unsigned char) { return 0; }
int ftdi_set_bitmode(ftdi_context *, unsigned char, unsigned char) { return 0; }
int ftdi_setflowctrl(ftdi_context *, int) { return 0; }
int ftdi_tcioflush(ftdi_context *) { return 0; }
int ftdi_read_data(ftdi_context *, unsigned char *, int) { return 0; }
int libusb_wrap_sys_device(libusb_context *, intptr_t, libusb_device_handle **) { return 0; }
libusb_device *libusb_get_device(libusb_device_handle *) { return nullptr; }
/* clang-format on */

int ftdi_read_eeprom_location(ftdi_context *, int, unsigned short *word)
{
	*word = CHANNEL_IS_FIFO;
	return 0;
}

int libusb_get_device_descriptor(libusb_device *, libusb_device_descriptor *descriptor)
{
	*descriptor = { .idVendor = 0x0403 };
	return 0;
}

int libusb_submit_transfer(libusb_transfer *transfer)
{
	standInBehind(transfer->dev_handle).submit(transfer);
	return 0;
}

int libusb_cancel_transfer(libusb_transfer *transfer)
{
	standInBehind(transfer->dev_handle).cancel(transfer);
	return 0;
}

int libusb_handle_events_timeout_completed(libusb_context *context, timeval *limit, int *)
{
	standInBehind(context).completeOldest(std::chrono::seconds(limit->tv_sec) +
					      std::chrono::microseconds(limit->tv_usec));
	return 0;
}
/* NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name) */
