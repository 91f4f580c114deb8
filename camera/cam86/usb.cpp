/* SPDX-License-Identifier: MIT */
/* Finding a cam86 on USB. */

#include "camera/cam86/usb.h"

#include <algorithm>
#include <fstream>
#include <system_error>
#include <vector>

#include <fmt/format.h>

#include "base/text.h"
#include "camera/board/power.h"

namespace interline::cam86 {

namespace fs = std::filesystem;

namespace {

std::string usbAttribute(const fs::path &device, const char *name)
{
	std::string text;
	std::ifstream file(device / name);
	std::getline(file, text);
	return text;
}

std::vector<UsbDevice> listFt2232s(const fs::path &root)
{
	std::vector<UsbDevice> chips;
	std::error_code absent;
	for (const fs::path &device : fs::directory_iterator(root / "sys/bus/usb/devices", absent))
		if (usbAttribute(device, "idVendor") == "0403" &&
		    usbAttribute(device, "idProduct") == "6010")
			chips.push_back({ root / fmt::format("dev/bus/usb/{:0>3}/{:0>3}",
							     usbAttribute(device, "busnum"),
							     usbAttribute(device, "devnum")),
					  usbAttribute(device, "serial") });
	std::ranges::sort(chips, {}, &UsbDevice::node);
	return chips;
}

bool namesItself(const UsbDevice &chip)
{
	const std::string serial = lowerCase(chip.serial);
	return serial.starts_with("cam86") || serial.starts_with("cam87");
}

std::string listed(const std::vector<UsbDevice> &chips)
{
	std::vector<std::string> names;
	names.reserve(chips.size());
	for (const UsbDevice &chip : chips)
		names.push_back(fmt::format("{} ({})", chip.node.string(), quote(chip.serial)));
	return fmt::format("{}", fmt::join(names, ", "));
}

UsbDevice findNamed(const std::vector<UsbDevice> &chips, const fs::path &named)
{
	std::error_code error;
	const fs::path node = fs::canonical(named, error);
	if (error)
		throw std::system_error(error, named);

	const auto chip = std::ranges::find(chips, node, &UsbDevice::node);
	if (chip == chips.end())
		throw BoardError(named.string() +
				 " is not the node of an FT2232H (0403:6010) under /dev/bus/usb");
	return *chip;
}

} /* namespace */

UsbDevice findCamera(const fs::path &named, const fs::path &root)
{
	const std::vector<UsbDevice> chips = listFt2232s(root);
	if (!named.empty())
		return findNamed(chips, named);

	std::vector<UsbDevice> cameras;
	std::ranges::copy_if(chips, std::back_inserter(cameras), namesItself);
	if (cameras.size() == 1)
		return cameras[0];
	if (!cameras.empty())
		throw BoardError("there are several cameras, so a board file must name one as its "
				 "'device': " +
				 listed(cameras));

	throw std::system_error(
		ENODEV, std::generic_category(),
		chips.empty()
			? "no cam86 or Cam87 is plugged in"
			: "no FT2232H has the serial number CAM86 or CAM87; if one of these is "
			  "the camera, name it as a board file's 'device': " +
				  listed(chips));
}

} /* namespace interline::cam86 */
