/* SPDX-License-Identifier: MIT */
/* One request to the daemon, and the wait for its answer, which ends if the daemon hangs. */

#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "base/descriptor.h"
#include "base/log.h"
#include "camera/control/reply.h"
#include "camera/control/request.h"

namespace interline {

struct DaemonAddress {
	std::filesystem::path socket;
	/* Raised when the program is to end. No wait then lasts more than a second. */
	const Cancel *leaving = nullptr;
	/* For the user, of a wait that goes on. */
	std::function<void(std::string_view)> tell = log::warning;
	bool yields = false; /* as in Request */
};

/*
 * A sound daemon answers any request but a capture as soon as it gets the processor. A capture may
 * be silent for an hour, so meanwhile the daemon is asked for its status on other connections.
 * All but send() throw std::runtime_error for a daemon that is out of reach or hung.
 */
class Connection
{
public:
	Connection(DaemonAddress daemon, const Request &request);

	/* It does not wait, and any thread may call it. False if the daemon takes no more. */
	bool send(const Request &request) const;

	/* The count of bytes, which is 0 after a short wait. Nothing once the daemon has closed. */
	std::optional<size_t> readSome(std::span<uint8_t> bytes);
	/* False if the daemon closes first. */
	bool readAll(std::span<uint8_t> bytes);
	std::string readLine();

	/* Ends a capture, and waits until the camera is free. */
	void finish();

private:
	using Time = std::chrono::nanoseconds;

	bool runs() const;
	void connect();
	bool ready(Time timeout);
	void judge(Time lap);
	void probe();
	void abandon(bool spins = false);
	void tellOnce(bool waiting, const char *text);

	DaemonAddress daemon_;
	Request request_;
	UniqueFd fd_;

	Time lastLook_;
	Time quiet_{};	 /* since the last byte */
	Time asleep_{};	 /* the part of that in which the daemon was not at work */
	Time overdue_{}; /* since the program was to end */
	std::optional<Time> workedBefore_; /* the daemon's processor time as the quiet began */
	bool told_ = false;

	std::unique_ptr<Connection> probe_;
	Time lastProbe_;
	unsigned stuckReports_ = 0;
};

} /* namespace interline */
