/* SPDX-License-Identifier: MIT */
/* The camera as clients list it, and their one connection to it. */

#include "web/alpaca/device.h"

#include <cstdint>
#include <fstream>
#include <stdexcept>

#include <fmt/core.h>

#include "web/alpaca/protocol.h"

namespace interline::web::alpaca {

void CameraDevice::setConnected(bool connected)
{
	if (!connected) {
		session_.reset();
		return;
	}

	try {
		if (!session_)
			session_.emplace(findSocket_());
	} catch (const std::exception &error) {
		/* Even an InputError is no fault of this request's. */
		throw Refusal(ErrorNumber::Driver, error.what());
	}
}

Session &CameraDevice::session()
{
	if (!session_)
		throw Refusal(ErrorNumber::NotConnected, "the camera is not connected");
	return *session_;
}

const std::string &CameraDevice::cameraName()
{
	try {
		cameraName_ = findSocket_().parent_path().filename();
	} catch (const std::runtime_error &) {
		/* A daemon that restarts is still the same camera. */
	}
	return cameraName_;
}

std::string CameraDevice::name()
{
	return known() ? "Interline " + cameraName_ : "Interline";
}

/* FNV-1a. It is half as long as the machine's id, which is not for the network to know. */
std::string CameraDevice::uniqueId()
{
	std::string machine;
	std::ifstream("/etc/machine-id") >> machine;

	uint64_t hash = 0xcbf29ce484222325;
	for (const unsigned char byte : cameraName() + "@" + machine)
		hash = (hash ^ byte) * 0x100000001b3;
	return fmt::format("interline-{:016x}", hash);
}

} /* namespace interline::web::alpaca */
