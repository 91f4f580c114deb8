/* SPDX-License-Identifier: MIT */
/* An FTDI chip, opened by its node under /dev/bus/usb. */

#include "camera/ports/ftdi_chip.h"

#include <array>
#include <cerrno>
#include <fcntl.h>
#include <poll.h>
#include <system_error>

#include <fmt/core.h>
#include <ftdi.h>
#include <libusb.h>

#include "camera/board/power.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

constexpr uint16_t kFtdiVendor = 0x0403;
/* What ftdi_usb_open_dev() returns if it cannot claim the interface. */
constexpr int kClaimed = -5;
constexpr int kTimeoutMilliseconds = 5000;
/* After this long the chip sends what it has, though that fills no packet. */
constexpr unsigned char kLatencyMilliseconds = 4;
/* More than chip and FPGA hold. One that never runs dry must not hold us up. */
constexpr unsigned kMaxStaleReads = 64;

ftdi_context *newContext()
{
	/* Looking for devices takes netlink, which the service may not use. We have the node. */
	libusb_set_option(nullptr, LIBUSB_OPTION_NO_DEVICE_DISCOVERY);

	ftdi_context *context = ftdi_new();
	if (!context)
		throw std::system_error(EIO, std::generic_category(), "libusb does not start");
	return context;
}

} /* namespace */

FtdiChip::FtdiChip(const std::filesystem::path &node, Channel channel)
	: name_(node), fd_(UniqueFd::open(node, O_RDWR)), context_(newContext(), ftdi_free)
{
	get()->usb_read_timeout = get()->usb_write_timeout = kTimeoutMilliseconds;
	check(ftdi_set_interface(get(), channel == Channel::A ? INTERFACE_A : INTERFACE_B));
	open();

	if (get()->type != TYPE_232H && get()->type != TYPE_2232H)
		throw BoardError(name_ + " is neither an FT232H nor an FT2232H");
	if (get()->max_packet_size != kPacketBytes)
		throw BoardError(name_ + " runs at full speed, and needs a USB 2.0 port and cable");

	check(ftdi_set_latency_timer(get(), kLatencyMilliseconds));
}

void FtdiChip::open()
{
	libusb_device_handle *wrapped = nullptr;
	if (libusb_wrap_sys_device(get()->usb_ctx, fd_.get(), &wrapped) < 0)
		fail("it is no USB device");
	const std::unique_ptr<libusb_device_handle, void (*)(libusb_device_handle *)> owner(
		wrapped, libusb_close);

	/* Another maker's device must not lose its driver, nor get FTDI's requests. */
	libusb_device_descriptor descriptor;
	libusb_get_device_descriptor(libusb_get_device(wrapped), &descriptor);
	if (descriptor.idVendor != kFtdiVendor)
		throw BoardError(fmt::format("{} is no FTDI chip: its vendor is {:04x}", name_,
					     descriptor.idVendor));

	const int result = ftdi_usb_open_dev(get(), libusb_get_device(wrapped));
	if (result == kClaimed)
		throw std::system_error(EBUSY, std::generic_category(), name_);
	check(result);
}

int FtdiChip::check(int result) const
{
	if (result < 0)
		fail(ftdi_get_error_string(get()));
	return result;
}

void FtdiChip::fail(const char *what) const
{
	if (waitFor(fd_.get(), POLLOUT, 0ns) & POLLHUP)
		throw std::system_error(ENODEV, std::generic_category(), name_);
	throw std::system_error(EIO, std::generic_category(), fmt::format("{}: {}", name_, what));
}

void FtdiChip::enterMode(unsigned char mode)
{
	check(ftdi_set_bitmode(get(), 0, BITMODE_RESET));
	check(ftdi_tcioflush(get()));
	check(ftdi_set_bitmode(get(), mode == BITMODE_SYNCFF ? 0xff : 0, mode));
}

/* A packet that was made before the flush is still sent, and may be empty though more follows. */
void FtdiChip::drain()
{
	std::array<unsigned char, 4096> stale;
	check(ftdi_tcioflush(get()));

	for (unsigned reads = 0, empty = 0; empty < 2 && reads < kMaxStaleReads; reads++)
		empty = check(ftdi_read_data(get(), stale.data(), stale.size())) ? 0 : empty + 1;
}

} /* namespace interline */
