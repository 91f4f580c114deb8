/* SPDX-License-Identifier: MIT */
/* The listening socket, and the loop on which all connections run. */

#include "web/server/server.h"

#include <charconv>
#include <csignal>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "web/server/connections.h"

namespace interline::web {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;
using Tcp = asio::ip::tcp;

Endpoint Endpoint::parse(const std::string &text)
{
	const size_t colon = std::min(text.rfind(':'), text.size());
	std::string name = text.substr(0, colon);
	if (name.starts_with('[') && name.ends_with(']'))
		name = name.substr(1, name.size() - 2);
	if (lowerCase(name) == "localhost")
		name = "127.0.0.1";

	ErrorCode bad;
	const asio::ip::address address = asio::ip::make_address(name, bad);
	const char *end = text.data() + text.size();
	uint16_t port = 0;
	const auto parsed = std::from_chars(std::min(text.data() + colon + 1, end), end, port);
	if (bad || parsed.ec != std::errc() || parsed.ptr != end)
		throw InputError(fmt::format("--listen: {} is no ADDRESS:PORT, such as "
					     "127.0.0.1:11111, 0.0.0.0:11111 or [::]:11111",
					     quote(text)));
	return { address.to_string(), port, address.is_loopback() };
}

class Server::Parts
{
public:
	Parts(const Endpoint &endpoint, Site &site, Station &station);
	~Parts();

	void accept();
	void refresh();

	asio::io_context loop{ 1 };
	asio::signal_set signals{ loop, SIGINT, SIGTERM, SIGHUP };
	Tcp::acceptor acceptor{ loop };

private:
	asio::steady_timer pause_{ loop };
	Commons commons_;
};

Server::Parts::Parts(const Endpoint &endpoint, Site &site, Station &station)
	: commons_{ site, station }
{
	try {
		acceptor = {
			loop, { asio::ip::make_address(endpoint.address), uint16_t(endpoint.port) }
		};
	} catch (const boost::system::system_error &error) {
		throw std::runtime_error(fmt::format("cannot listen on port {} of {}: {}",
						     endpoint.port, endpoint.address,
						     error.code().message()));
	}
	station.onChange([this] { asio::post(loop, [this] { refresh(); }); });
}

Server::Parts::~Parts()
{
	commons_.station.onChange({});
}

void Server::Parts::accept()
{
	acceptor.async_accept([this](const ErrorCode &error, TcpSocket socket) {
		if (!error)
			serveHttp(std::move(socket), commons_);

		/* After a failure, such as for want of descriptors, it must not spin. */
		pause_.expires_after(std::chrono::milliseconds(error ? 100 : 0));
		pause_.async_wait([this](const ErrorCode &) { accept(); });
	});
}

void Server::Parts::refresh()
{
	for (const std::weak_ptr<Page> &each : commons_.pages)
		if (const std::shared_ptr<Page> page = each.lock())
			page->refresh();
}

Server::Server(const Endpoint &endpoint, Site &site, Station &station)
	: parts_(std::make_unique<Parts>(endpoint, site, station))
{
}

Server::~Server() = default;

unsigned Server::port() const
{
	return parts_->acceptor.local_endpoint().port();
}

void Server::run()
{
	parts_->signals.async_wait([this](const ErrorCode &, int) { parts_->loop.stop(); });
	parts_->accept();
	parts_->loop.run();
}

} /* namespace interline::web */
