/* SPDX-License-Identifier: MIT */
/* Puts a modelled FTDI chip on one of dummy_hcd's buses, through FunctionFS. */

#include "tests/vm/usb/gadget.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mount.h>
#include <unistd.h>

#include <fmt/core.h>
#include <linux/usb/functionfs.h>

#include "base/time.h"
#include "tests/support/files.h"

namespace interline::test {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

namespace {

constexpr auto kGlance = 1ms;

template<typename... T>
std::string bytesOf(const T &...values)
{
	return (std::string(reinterpret_cast<const char *>(&values), sizeof(values)) + ...);
}

/*
 * libftdi expects channel B at 0x83 and 0x04, but the kernel hands addresses out. dummy_hcd has
 * four bulk endpoints with fixed addresses each way, and counts the rest from 1. So channel A gets
 * idle ones, which use up all that come before.
 */
constexpr unsigned kIdleIn = 3 + 2;
constexpr unsigned kIdleOut = 3 + 3;

/* Otherwise as `lsusb -v` shows the real chips. The VM is little-endian, like USB. */
std::string interfaceOf(uint8_t channel, uint16_t packetBytes, bool padded)
{
	std::vector<uint8_t> addresses = { uint8_t(0x81 + 2 * channel), uint8_t(2 + 2 * channel) };
	for (unsigned i = 0; padded && i < kIdleIn + kIdleOut; i++)
		addresses.push_back((i < kIdleIn ? USB_DIR_IN : USB_DIR_OUT) | (5 + i));

	std::string bytes =
		bytesOf(usb_interface_descriptor{ USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, channel,
						  0, uint8_t(addresses.size()), 0xff, 0xff, 0xff });
	for (const uint8_t address : addresses)
		bytes += bytesOf(usb_endpoint_descriptor_no_audio{
			USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, address, USB_ENDPOINT_XFER_BULK,
			packetBytes });
	return bytes;
}

std::string descriptorsOf(unsigned channels)
{
	const uint32_t countAtEachSpeed = 3 * channels + (channels - 1) * (kIdleIn + kIdleOut);
	std::string body = bytesOf(countAtEachSpeed, countAtEachSpeed);
	for (const uint16_t packetBytes : { 64, 512 })
		for (unsigned channel = 0; channel < channels; channel++)
			body += interfaceOf(channel, packetBytes, channel + 1 < channels);

	/* FTDI's requests go to the device, and not to its interface. */
	return bytesOf(usb_functionfs_descs_head_v2{
		       FUNCTIONFS_DESCRIPTORS_MAGIC_V2,
		       uint32_t(sizeof(usb_functionfs_descs_head_v2) + body.size()),
		       FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC |
			       FUNCTIONFS_ALL_CTRL_RECIP }) +
	       body;
}

void put(const UniqueFd &fd, const std::string &bytes)
{
	if (write(fd.get(), bytes.data(), bytes.size()) < 0)
		throwErrno("FunctionFS");
}

} /* namespace */

Gadget::Gadget(unsigned bus, UsbChip &chip, std::mutex &lock)
	: name_("dummy_udc." + std::to_string(bus)),
	  config_("/sys/kernel/config/usb_gadget/" + name_), files_("/run/" + name_), chip_(chip),
	  lock_(lock)
{
	describe();

	control_ = UniqueFd::open(files_ / "ep0", O_RDWR);
	const unsigned channels = chip_.model().channels;
	put(control_, descriptorsOf(channels));
	put(control_, bytesOf(usb_functionfs_strings_head{ FUNCTIONFS_STRINGS_MAGIC,
							   sizeof(usb_functionfs_strings_head) }));

	/* With this flag they fail while unplugged. Otherwise they still wait for the host. */
	const auto endpoint = [&](unsigned number, int access) {
		return UniqueFd::open(files_ / fmt::format("ep{}", number), access | O_NONBLOCK);
	};
	for (unsigned channel = 0; channel < channels; channel++) {
		const unsigned first = 1 + channel * (2 + kIdleIn + kIdleOut);
		in_.push_back(endpoint(first, O_WRONLY));
		out_.push_back(endpoint(first + 1, O_RDONLY));
	}

	threads_.emplace_back([this](const std::stop_token &stop) { serveControl(stop); });
	for (unsigned channel = 0; channel < channels; channel++)
		for (const auto serve : { &Gadget::serveIn, &Gadget::serveOut })
			threads_.emplace_back([=, this](const std::stop_token &stop) {
				(this->*serve)(stop, channel);
			});
}

Gadget::~Gadget()
{
	unplug();
}

void Gadget::describe()
{
	const fs::path function =
		config_ / "functions" / ("ffs.chip" + name_.substr(name_.size() - 1));
	for (const fs::path &folder :
	     { config_ / "strings/0x409", config_ / "configs/c.1", function, files_ })
		fs::create_directories(folder);

	writeFile(config_ / "idVendor", "0x0403");
	writeFile(config_ / "idProduct", fmt::format("{:#06x}", chip_.model().product));
	writeFile(config_ / "bcdDevice", fmt::format("{:#06x}", chip_.model().release));
	writeFile(config_ / "strings/0x409/manufacturer", "FTDI");
	fs::create_symlink(function, config_ / "configs/c.1" / function.filename());

	if (mount(function.extension().c_str() + 1, files_.c_str(), "functionfs", 0, nullptr) < 0)
		throwErrno(files_);
}

void Gadget::plug()
{
	if (plugged_.exchange(true))
		return;

	{
		const std::lock_guard lock(lock_);
		chip_.powerCycle();
		writeFile(config_ / "strings/0x409/product", chip_.product());
		writeFile(config_ / "strings/0x409/serialnumber", chip_.serial());
	}
	writeFile(config_ / "UDC", name_);
}

/* Its pins go dead before the host learns of it. */
void Gadget::unplug()
{
	if (!plugged_.exchange(false))
		return;

	const std::lock_guard lock(lock_);
	chip_.powerCycle();
	writeFile(config_ / "UDC", "\n");
}

void Gadget::serveControl(const std::stop_token &stop)
{
	while (!stop.stop_requested()) {
		usb_functionfs_event event;
		if (!(waitFor(control_.get(), POLLIN, 100ms) & POLLIN)) {
			std::this_thread::sleep_for(kGlance);
			continue;
		}
		if (read(control_.get(), &event, sizeof(event)) < 0 ||
		    event.type != FUNCTIONFS_SETUP)
			continue;

		const usb_ctrlrequest setup = event.u.setup;
		std::optional<UsbChip::Bytes> reply;
		if ((setup.bRequestType & USB_TYPE_MASK) == USB_TYPE_VENDOR) {
			const std::lock_guard lock(lock_);
			reply = chip_.control(setup.bRequest, setup.wValue, setup.wIndex);
		}

		/* Going against the request's direction stalls it. A failure is an unplugging. */
		const UsbChip::Bytes bytes = reply.value_or(UsbChip::Bytes());
		std::ignore = bool(setup.bRequestType & USB_DIR_IN) == reply.has_value()
				      ? write(control_.get(), bytes.data(), bytes.size())
				      : read(control_.get(), nullptr, 0);
	}
}

void Gadget::serveIn(const std::stop_token &stop, unsigned channel)
{
	for (auto last = monotonicNow(); !stop.stop_requested();) {
		std::unique_lock lock(lock_);
		const UsbChip::Bytes packets = chip_.takePackets(channel, monotonicNow() - last);
		lock.unlock();

		if (packets.empty()) {
			std::this_thread::sleep_for(kGlance);
		} else {
			if (write(in_[channel].get(), packets.data(), packets.size()) < 0)
				std::this_thread::sleep_for(10 * kGlance);
			last = monotonicNow();
		}
	}
}

/* A packet at a time, since the host marks no end to what it sends. */
void Gadget::serveOut(const std::stop_token &stop, unsigned channel)
{
	std::array<uint8_t, 512> packet;

	while (!stop.stop_requested()) {
		const ssize_t size = read(out_[channel].get(), packet.data(), packet.size());
		if (size < 0) {
			std::this_thread::sleep_for(10 * kGlance);
			continue;
		}

		/* A packet can be on its way as the cable is pulled. */
		const std::lock_guard lock(lock_);
		if (plugged_)
			chip_.receive(channel, std::span(packet).first(size));
	}
}

} /* namespace interline::test */
