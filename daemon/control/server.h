/* SPDX-License-Identifier: MIT */
/* The daemon's side of the control socket. */

#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <vector>

#include <boost/asio/io_context.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>

#include "camera/control/reply.h"
#include "daemon/service/shared_source.h"

namespace interline {

/* It works on the loop's thread, and opens no file for a client. */
class ControlServer
{
public:
	/* What it serves. */
	struct Served {
		SharedSource &source;
		std::function<DaemonStatus()> status;
		std::string calibration; /* a place, as for Calibrations */
	};

	/*
	 * Throws as listenOnSocket() does. The source must outlive the loop, which must not run
	 * once the server is gone.
	 */
	ControlServer(boost::asio::io_context &loop, const std::filesystem::path &socket,
		      Served served);

	/* Removes the socket and ends each client. Their work leaves the loop soon after. */
	void close();

private:
	class Session;
	using Protocol = boost::asio::local::stream_protocol;

	void accept();
	void onAccept(const boost::system::error_code &error, Protocol::socket socket);

	std::filesystem::path path_;
	Protocol::acceptor acceptor_;
	boost::asio::steady_timer pause_;
	Served served_;
	std::vector<std::weak_ptr<Session>> sessions_;
};

} /* namespace interline */
