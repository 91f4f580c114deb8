/* SPDX-License-Identifier: MIT */
/* A client's connection, as HTTP and then perhaps as a WebSocket. Only the server includes it. */

#pragma once

#include <memory>
#include <utility>
#include <vector>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>

#include "web/server/site.h"

namespace interline::web {

using TcpSocket = boost::asio::ip::tcp::socket;
using Message = boost::beast::http::request<boost::beast::http::string_body>;

/* A place among a limited number, which is held for as long as a copy of it lives. */
using Seat = std::shared_ptr<const void>;

class Seats
{
public:
	explicit Seats(long count) : count_(count) {}

	/* Null if all are taken. */
	Seat take() const { return token_.use_count() > count_ ? nullptr : token_; }

private:
	const long count_;
	const Seat token_ = std::make_shared<char>();
};

class Page
{
public:
	virtual ~Page() = default;
	/* Sends what is new, unless it is still sending. */
	virtual void refresh() = 0;
};

/* What the connections share. They use it on the server's thread. */
struct Commons {
	static constexpr long kMostConnections = 96;
	static constexpr long kMostPages = 32;
	static constexpr long kMostDownloads = 4;

	Site &site;
	Station &station;
	boost::asio::thread_pool workers{ 4 };
	boost::asio::thread_pool heavyWorker{ 1 };
	Seats connections{ kMostConnections };
	Seats pageSeats{ kMostPages };
	Seats downloads{ kMostDownloads };
	std::vector<std::weak_ptr<Page>> pages;
};

/* Each lives for as long as the server's loop has work for it. */
void serveHttp(TcpSocket socket, Commons &commons);
void servePage(TcpSocket socket, const Message &upgrade, Seat seat, Commons &commons);

} /* namespace interline::web */
