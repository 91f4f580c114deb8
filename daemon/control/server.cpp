/* SPDX-License-Identifier: MIT */
/* The daemon's side of the control socket. */

#include "daemon/control/server.h"

#include <unistd.h>
#include <utility>

#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/read_until.hpp>
#include <boost/asio/write.hpp>
#include <fmt/core.h>

#include "base/error.h"
#include "camera/control/socket.h"
#include "daemon/control/frame_feed.h"
#include "daemon/control/tap.h"
#include "still/calibration/library.h"
#include "still/files/encoding.h"

namespace interline {

using namespace std::chrono_literals;
namespace asio = boost::asio;
using Socket = asio::local::stream_protocol::socket;
using Command = Request::Command;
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
	Session(Socket socket, Served served)
		: socket_(std::move(socket)), deadline_(socket_.get_executor()),
		  events_(socket_.get_executor()), served_(std::move(served))
	{
	}

	void begin();
	void refuse(const std::exception_ptr &error) { conclude(formatReply(error, version_)); }
	void close();

private:
	void readRequest();
	void onRequest(const ErrorCode &error, size_t size);
	void serve(const Request &request);
	void beginRun(const Request &request);
	void beginWatch();
	void sendTapped();
	void steerRun(const Request &request);
	void conclude(std::string reply);
	void watchFeed();
	void feedClient();

	Socket socket_;
	asio::steady_timer deadline_;
	asio::posix::stream_descriptor events_;
	Served served_;

	int version_ = 1;
	std::string input_;
	std::string reply_;
	std::unique_ptr<FrameFeed> feed_;
	std::shared_ptr<Tap> tap_;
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
	tap_.reset();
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
	const bool tooLong = error == asio::error::not_found;
	if (!socket_.is_open())
		return;
	if (feed_ && error && !tooLong)
		return feed_->finish();

	const std::string line = input_.substr(0, size);
	input_.erase(0, tooLong ? input_.size() : size);
	try {
		if (tooLong)
			throw InputError(fmt::format(
				"the request is too long: it may have {} bytes", kMaxRequestBytes));
		if (error)
			throw InputError("the request must end with a newline");

		if (feed_) {
			steerRun(parseRequest(line));
		} else {
			version_ = versionOf(line);
			serve(parseRequest(line));
		}
	} catch (const std::exception &) {
		if (feed_)
			feed_->fail(std::current_exception());
		else
			refuse(std::current_exception());
	}

	if (feed_)
		readRequest();
}

void ControlServer::Session::serve(const Request &request)
{
	SharedSource &source = served_.source;

	switch (request.command) {
	case Command::Status:
		return conclude(formatStatus(served_.status(), version_));
	case Command::Info:
		return conclude(formatInfo(*source.makeUser(),
					   served_.calibration.empty()
						   ? calibrationFolder(source.info().name).string()
						   : served_.calibration,
					   version_));
	case Command::Describe: {
		const std::vector<uint8_t> opening = encodeOpening(source.info());
		return conclude(
			formatReply(nullptr, version_).append(opening.begin(), opening.end()));
	}
	case Command::Cool:
		if (!source.cooler())
			throw InputError("this camera has no cooler");
		source.cooler()->hold(request.setPoint);
		return conclude(formatReply(nullptr, version_));
	case Command::Capture:
	case Command::Frames:
		return beginRun(request);
	case Command::Watch:
		return beginWatch();
	case Command::Apply:
	case Command::Trigger:
		throw InputError(
			"apply and trigger are for use during a capture, on its connection");
	}
}

void ControlServer::Session::beginRun(const Request &request)
{
	auto feed =
		std::make_unique<FrameFeed>(served_.source, request, version_, served_.calibration);
	events_.assign(dup(feed->events()));
	feed_ = std::move(feed);
	deadline_.cancel();
	watchFeed();
}

void ControlServer::Session::steerRun(const Request &request)
{
	if (request.command == Command::Apply)
		feed_->apply(request);
	else if (request.command == Command::Trigger)
		feed_->trigger();
	else
		throw InputError("apply and trigger are the only commands during a capture");
}

/* The client has nothing more to say, so whatever can be read ends it. */
void ControlServer::Session::beginWatch()
{
	const auto filled = [loop = socket_.get_executor(), weak = weak_from_this()] {
		asio::post(loop, [weak] {
			if (const std::shared_ptr<Session> self = weak.lock())
				self->sendTapped();
		});
	};

	/* The first line always fits into a new socket. */
	asio::write(socket_, asio::buffer(formatReply(nullptr, version_)));
	tap_ = std::make_shared<Tap>(version_, filled);
	served_.source.addWatcher(tap_);
	deadline_.cancel();
	socket_.async_read_some(
		asio::buffer(&eventCount_, 1),
		[self = shared_from_this()](const ErrorCode &, size_t) { self->close(); });
}

void ControlServer::Session::sendTapped()
{
	if (!tap_)
		return;

	const std::span<const uint8_t> record = tap_->record();
	const std::array parts = { asio::const_buffer(asio::buffer(tap_->line())),
				   asio::const_buffer(record.data(), record.size()) };
	asio::async_write(socket_, parts,
			  [self = shared_from_this(), tap = tap_](const ErrorCode &error, size_t) {
				  if (error)
					  return self->close();
				  tap->empty();
			  });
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

					if (stage == FrameFeed::Stage::Running)
						self->feedClient();
					self->watchFeed();
				});
}

/* First the reply, then whatever the outbox has. */
void ControlServer::Session::feedClient()
{
	if (writing_ || !socket_.is_open())
		return;

	const bool replied = !reply_.empty();
	if (!replied)
		reply_ = feed_->outbox().reply();

	const std::span<const uint8_t> record = feed_->outbox().front();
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
					  self->feed_->outbox().pop();

				  self->writing_ = false;
				  self->feedClient();
			  });
}

ControlServer::ControlServer(asio::io_context &loop, const std::filesystem::path &socket,
			     Served served)
	: path_(socket), acceptor_(loop, {}, listenOnSocket(socket).release()), pause_(loop),
	  served_(std::move(served))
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

	const auto session = std::make_shared<Session>(std::move(socket), served_);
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
