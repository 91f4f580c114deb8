/* SPDX-License-Identifier: MIT */
/* The daemon's side of the control socket. */

#include "daemon/control/server.h"

#include <unistd.h>
#include <utility>

#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/read_until.hpp>
#include <boost/asio/write.hpp>

#include "base/error.h"
#include "camera/control/socket.h"
#include "daemon/control/frame_feed.h"

namespace interline {

using namespace std::chrono_literals;
namespace asio = boost::asio;
using Socket = asio::local::stream_protocol::socket;
using ErrorCode = boost::system::error_code;

namespace {

constexpr size_t kMaxClients = 16;
/* For a client to send its request and take the reply. A capture has no such limit. */
constexpr auto kExchangeTime = 10s;
/* After a failure to accept, such as for want of descriptors. */
constexpr auto kAcceptPause = 1s;

} /* namespace */

/* One client. It lives for as long as the loop has work for it. */
class ControlServer::Session : public std::enable_shared_from_this<Session>
{
public:
	Session(Socket socket, SharedSource &source, std::function<DaemonStatus()> status)
		: socket_(std::move(socket)), deadline_(socket_.get_executor()),
		  events_(socket_.get_executor()), source_(source), status_(std::move(status))
	{
	}

	void begin();
	void refuse(const std::exception_ptr &error) { conclude(formatReply(error)); }
	void close();

private:
	void readRequest();
	void onRequest(const ErrorCode &error, size_t size);
	void serve(const Request &request);
	void conclude(std::string reply);
	void watchFeed();
	void feedClient();

	Socket socket_;
	asio::steady_timer deadline_;
	asio::posix::stream_descriptor events_;
	SharedSource &source_;
	std::function<DaemonStatus()> status_;

	std::string input_;
	std::string reply_;
	std::unique_ptr<FrameFeed> feed_;
	uint64_t eventCount_ = 0;
	bool writing_ = false;
};

void ControlServer::Session::begin()
{
	deadline_.expires_after(kExchangeTime);
	deadline_.async_wait([self = shared_from_this()](const ErrorCode &error) {
		if (!error)
			self->close();
	});
	readRequest();
}

/* A capture's thread is not waited for here: its last event ends the session. */
void ControlServer::Session::close()
{
	ErrorCode ignored;

	socket_.close(ignored);
	deadline_.cancel();
	if (feed_)
		feed_->finish();
}

void ControlServer::Session::readRequest()
{
	asio::async_read_until(socket_, asio::dynamic_buffer(input_, kMaxRequestBytes), '\n',
			       std::bind_front(&Session::onRequest, shared_from_this()));
}

void ControlServer::Session::onRequest(const ErrorCode &error, size_t size)
{
	try {
		if (!socket_.is_open())
			return;
		if (error == asio::error::not_found)
			throw InputError("the request is too long");
		if (error)
			throw InputError("the request must end with a newline");

		const Request request = parseRequest(std::string_view(input_).substr(0, size));
		input_.erase(0, size);
		serve(request);
	} catch (const std::exception &) {
		if (feed_)
			feed_->finish();
		else
			refuse(std::current_exception());
	}
}

void ControlServer::Session::serve(const Request &request)
{
	if (feed_ && request.command == Request::Command::Apply) {
		feed_->apply(request.settings);
		readRequest();
	} else if (feed_ || request.command == Request::Command::Apply) {
		throw InputError("apply is the one command during a capture, and only then");
	} else if (request.command == Request::Command::Status) {
		conclude(formatStatus(status_()));
	} else if (request.command == Request::Command::Cool) {
		if (!source_.cooler())
			throw InputError("this camera has no cooler");
		source_.cooler()->hold(request.setPoint);
		conclude(formatReply(nullptr));
	} else if (request.command == Request::Command::Describe) {
		const std::vector<uint8_t> opening = encodeOpening(source_.info());
		conclude(formatReply(nullptr).append(opening.begin(), opening.end()));
	} else {
		auto capture = std::make_unique<FrameFeed>(source_.makeUser(), request);
		events_.assign(dup(capture->events()));
		feed_ = std::move(capture);
		deadline_.cancel();
		watchFeed();
		readRequest();
	}
}

void ControlServer::Session::conclude(std::string reply)
{
	reply_ = std::move(reply);
	asio::async_write(
		socket_, asio::buffer(reply_),
		[self = shared_from_this()](const ErrorCode &, size_t) { self->close(); });
}

void ControlServer::Session::watchFeed()
{
	events_.async_read_some(asio::buffer(&eventCount_, sizeof(eventCount_)),
				[self = shared_from_this()](const ErrorCode &, size_t) {
					const FrameFeed::Stage stage = self->feed_->stage();
					if (stage == FrameFeed::Stage::Finished &&
					    self->reply_.empty())
						return self->refuse(self->feed_->error());
					if (stage == FrameFeed::Stage::Finished)
						return self->close();

					self->feedClient();
					self->watchFeed();
				});
}

/* First the reply, then each record that is ready. */
void ControlServer::Session::feedClient()
{
	if (writing_ || !socket_.is_open())
		return;

	const bool replied = !reply_.empty();
	if (!replied)
		reply_ = formatReply(nullptr);

	const std::span<const uint8_t> record = feed_->record();
	const asio::const_buffer bytes = replied ? asio::buffer(record.data(), record.size())
						 : asio::buffer(std::as_const(reply_));
	if (!bytes.size())
		return;

	writing_ = true;
	asio::async_write(socket_, bytes,
			  [self = shared_from_this(), replied](const ErrorCode &error, size_t) {
				  if (error)
					  return self->close();
				  if (replied)
					  self->feed_->giveBack();

				  self->writing_ = false;
				  self->feedClient();
			  });
}

ControlServer::ControlServer(asio::io_context &loop, const std::filesystem::path &socket,
			     SharedSource &source, std::function<DaemonStatus()> status)
	: path_(socket), acceptor_(loop, {}, listenOnSocket(socket).release()), pause_(loop),
	  source_(source), status_(std::move(status))
{
	accept();
}

void ControlServer::accept()
{
	acceptor_.async_accept(std::bind_front(&ControlServer::onAccept, this));
}

void ControlServer::onAccept(const ErrorCode &error, Socket socket)
{
	if (!acceptor_.is_open())
		return;

	if (error) {
		pause_.expires_after(kAcceptPause);
		pause_.async_wait([this](const ErrorCode &) { accept(); });
		return;
	}

	std::erase_if(sessions_, [](const auto &session) { return session.expired(); });

	const auto session = std::make_shared<Session>(std::move(socket), source_, status_);
	if (sessions_.size() < kMaxClients) {
		sessions_.push_back(session);
		session->begin();
	} else {
		session->refuse(std::make_exception_ptr(
			std::runtime_error("the daemon has too many clients")));
	}

	accept();
}

void ControlServer::close()
{
	ErrorCode ignored;

	unlink(path_.c_str());
	acceptor_.close(ignored);
	pause_.cancel();
	for (const std::weak_ptr<Session> &weak : sessions_) {
		if (const std::shared_ptr<Session> session = weak.lock())
			session->close();
	}
}

} /* namespace interline */
