/* SPDX-License-Identifier: MIT */
/* Finding a cam86 on USB, from what the kernel already knows. Nothing is sent to any device. */

#pragma once

#include <filesystem>
#include <string>

namespace interline::cam86 {

struct UsbDevice {
	std::filesystem::path node; /* under /dev/bus/usb */
	std::string serial;
};

/*
 * Its USB id is that of every FT2232H, so only a serial number of CAM86 or CAM87 makes a camera.
 * The user may vouch for another by naming its node. Throws std::system_error if there is none, and
 * BoardError if there are several, or if the one named is no FT2232H.
 */
UsbDevice findCamera(const std::filesystem::path &named, const std::filesystem::path &root = "/");

} /* namespace interline::cam86 */
