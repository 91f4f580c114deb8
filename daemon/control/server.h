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

#include "camera/control/protocol.h"
#include "daemon/service/shared_source.h"

namespace interline {

/* It works on the loop's thread, and opens no file for a client. */
class ControlServer
{
public:
	/*
	 * Throws as listenOnSocket() does. The source must outlive the loop, which must not run
	 * once the server is gone.
	 */
	ControlServer(boost::asio::io_context &loop, const std::filesystem::path &socket,
		      SharedSource &source, std::function<DaemonStatus()> status);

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
	SharedSource &source_;
	std::function<DaemonStatus()> status_;
	std::vector<std::weak_ptr<Session>> sessions_;
};

} /* namespace interline */
