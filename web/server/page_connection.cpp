/* SPDX-License-Identifier: MIT */
/* One page's WebSocket. It is sent only the latest state and frame, so a slow one just skips. */

#include <boost/asio/post.hpp>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "web/server/connections.h"

namespace interline::web {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace websocket = beast::websocket;

namespace {

constexpr size_t kMostCommandBytes = 4096;
/* A page that is silent for half of this is pinged. */
constexpr std::chrono::seconds kSilenceLimit{ 30 };

class PageConnection : public Page, public std::enable_shared_from_this<PageConnection>
{
public:
	PageConnection(TcpSocket socket, Seat seat, Commons &commons)
		: stream_(std::move(socket)), seat_(std::move(seat)), commons_(commons),
		  visitor_(commons.station)
	{
	}

	void accept(const Message &upgrade);
	void refresh() override;

private:
	void read();
	void onRead(const beast::error_code &error, size_t);
	void onAnswer(std::string answer);
	void send(bool binary, std::shared_ptr<const std::string> message, bool thenRead = false);

	/* Without compression, which a JPEG does not need and which is slow to compile. */
	websocket::stream<TcpSocket, false> stream_;
	const Seat seat_;
	Commons &commons_;
	Station::Visitor visitor_;

	beast::flat_buffer input_;
	std::string answer_; /* no command is read until it is sent */
	bool busy_ = true;
};

void PageConnection::accept(const Message &upgrade)
{
	stream_.set_option(websocket::stream_base::timeout{ kSilenceLimit, kSilenceLimit, true });
	stream_.read_message_max(kMostCommandBytes);
	stream_.auto_fragment(false);
	stream_.async_accept(upgrade, [self = shared_from_this()](const beast::error_code &error) {
		if (error)
			return;
		self->busy_ = false;
		self->onAnswer("");
	});
}

void PageConnection::read()
{
	stream_.async_read(input_, std::bind_front(&PageConnection::onRead, shared_from_this()));
}

/* A command may have to wait for the daemon. */
void PageConnection::onRead(const beast::error_code &error, size_t)
{
	if (beast::error_code ignored; error)
		return void(stream_.next_layer().close(ignored));

	std::string command = beast::buffers_to_string(input_.data());
	input_.clear();
	asio::post(commons_.workers,
		   [self = shared_from_this(), command = std::move(command)]() mutable {
			   const auto loop = self->stream_.get_executor();
			   std::string answer = self->visitor_.command(command);
			   asio::post(loop, [self = std::move(self), answer = std::move(answer)] {
				   self->onAnswer(answer);
			   });
		   });
}

void PageConnection::onAnswer(std::string answer)
{
	answer_ = std::move(answer);
	if (answer_.empty())
		read();
	refresh();
}

void PageConnection::refresh()
{
	if (busy_)
		return;

	if (!answer_.empty())
		send(false, std::make_shared<const std::string>(std::exchange(answer_, {})), true);
	else if (auto state = visitor_.newState())
		send(false, std::move(state));
	else if (auto frame = visitor_.newFrame())
		send(true, std::move(frame));
}

void PageConnection::send(bool binary, std::shared_ptr<const std::string> message, bool thenRead)
{
	const asio::const_buffer bytes = asio::buffer(*message);
	busy_ = true;
	stream_.binary(binary);
	stream_.async_write(bytes, [self = shared_from_this(), message = std::move(message),
				    thenRead](const beast::error_code &error, size_t) {
		if (error)
			return;
		self->busy_ = false;
		if (thenRead)
			self->read();
		self->refresh();
	});
}

} /* namespace */

void servePage(TcpSocket socket, const Message &upgrade, Seat seat, Commons &commons)
{
	const auto page =
		std::make_shared<PageConnection>(std::move(socket), std::move(seat), commons);
	std::erase_if(commons.pages, [](const auto &each) { return each.expired(); });
	commons.pages.push_back(page);
	page->accept(upgrade);
}

} /* namespace interline::web */
