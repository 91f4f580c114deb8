/* SPDX-License-Identifier: MIT */
/* The camera as clients list it, and their one connection to it. */

#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "web/alpaca/session.h"

namespace interline::web::alpaca {

/* What the members act on. All clients share it, one at a time. */
class CameraDevice
{
public:
	explicit CameraDevice(std::function<std::filesystem::path()> findSocket)
		: findSocket_(std::move(findSocket))
	{
	}

	bool connected() const { return session_.has_value(); }
	void setConnected(bool connected);
	/* Throws a Refusal while it is not connected. */
	Session &session();

	/* Whether a daemon has been seen. The next two then keep its name, also while it is away.
	 */
	bool known() { return !cameraName().empty(); }
	std::string name();
	/* A client's profile finds the camera by it, at whatever address. */
	std::string uniqueId();

private:
	const std::string &cameraName();

	std::function<std::filesystem::path()> findSocket_;
	std::string cameraName_;
	std::optional<Session> session_;
};

} /* namespace interline::web::alpaca */
