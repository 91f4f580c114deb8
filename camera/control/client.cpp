/* SPDX-License-Identifier: MIT */
/* Talking to a running daemon. */

#include "camera/control/client.h"

#include <array>
#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <poll.h>
#include <sys/socket.h>
#include <system_error>

#include <fmt/format.h>

#include "base/error.h"
#include "base/time.h"
#include "camera/control/socket.h"
#include "still/files/encoding.h"

namespace interline {

using namespace std::chrono_literals;
using Command = Request::Command;
namespace fs = std::filesystem;

namespace {

/* It covers a board's whole start, on a busy machine. */
constexpr auto kReplyTimeout = 60s;
constexpr auto kCancelInterval = 40ms;

UniqueFd reach(const fs::path &socket)
{
	try {
		return connectSocket(socket);
	} catch (const std::system_error &error) {
		const bool denied = error.code() == std::errc::permission_denied;
		throw std::runtime_error(fmt::format("cannot reach the daemon: {}{}", error.what(),
						     denied ? " (join the group 'video')" : ""));
	}
}

class Connection
{
public:
	Connection(const fs::path &socket, const Request &request) : fd_(reach(socket))
	{
		send(request);
	}

	/* A daemon that has gone shows when reading. */
	void send(const Request &request)
	{
		const std::string line = formatRequest(request);
		::send(fd_.get(), line.data(), line.size(), MSG_NOSIGNAL);
	}

	/* The count of bytes, which is 0 after the time-out. Nothing once the daemon has closed. */
	std::optional<size_t> readSome(std::span<uint8_t> bytes, std::chrono::nanoseconds timeout)
	{
		if (!waitFor(fd_.get(), POLLIN, timeout))
			return 0;

		const ssize_t count = recv(fd_.get(), bytes.data(), bytes.size(), 0);
		closed_ = count <= 0;
		return closed_ ? std::nullopt : std::optional<size_t>(count);
	}

	bool readAll(std::span<uint8_t> bytes)
	{
		const auto deadline = monotonicNow() + kReplyTimeout;
		while (!bytes.empty() && monotonicNow() < deadline) {
			const std::optional<size_t> count = readSome(bytes, kCancelInterval);
			if (!count)
				return false;
			bytes = bytes.subspan(*count);
		}

		return bytes.empty();
	}

	/* Byte by byte, since what follows the line is for other readers. */
	std::string readLine()
	{
		std::string line;
		for (uint8_t byte = 0; byte != '\n'; line += char(byte)) {
			if (line.size() == kMaxReplyBytes)
				throw std::runtime_error("the daemon's reply does not end");
			/* A daemon that is dying may still take a connection. */
			if (!readAll({ &byte, 1 }))
				throw std::runtime_error(closed_ ? "cannot reach the daemon: it "
								   "closed the connection"
								 : "the daemon does not answer");
		}

		return line;
	}

	/* The daemon closes its side once the sensor is off. */
	void finish()
	{
		std::array<uint8_t, 16384> ignored;

		shutdown(fd_.get(), SHUT_WR);
		while (readAll(ignored)) {
		}
	}

private:
	UniqueFd fd_;
	bool closed_ = false;
};

SourceInfo queryInfo(const fs::path &socket)
{
	Connection connection(socket, { Command::Describe });

	checkReply(connection.readLine());
	return decodeOpening([&](auto bytes) { return connection.readAll(bytes); }, socket);
}

class DaemonCooler : public Cooler
{
public:
	explicit DaemonCooler(fs::path socket) : socket_(std::move(socket)) {}

	CoolerStatus status() override
	{
		const auto failure = [](const char *cause) {
			return CoolerStatus{ .state = CoolerStatus::State::Failed, .fault = cause };
		};

		try {
			return queryStatus(socket_).cooler.value_or(failure("there is none"));
		} catch (const std::exception &error) {
			return failure(error.what());
		}
	}

	void hold(std::optional<double> setPoint) override
	{
		checkReply(Connection(socket_, { .command = Command::Cool, .setPoint = setPoint })
				   .readLine());
	}

private:
	fs::path socket_;
};

class DaemonSource : public FrameSource
{
public:
	explicit DaemonSource(const fs::path &socket) : socket_(socket), info_(queryInfo(socket))
	{
		if (queryStatus(socket).cooler)
			cooler_ = std::make_unique<DaemonCooler>(socket);
	}
	~DaemonSource() override { DaemonSource::stop(); }

	const SourceInfo &info() const override { return info_; }
	Cooler *cooler() override { return cooler_.get(); }
	void start(const CompiledMode &compiled, const ExposureRequest &settings) override;
	void stop() noexcept override;
	Wait next(const Cancel &cancel) noexcept override;
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest &settings) noexcept override;
	Health health() const override;

private:
	fs::path socket_;
	SourceInfo info_;
	std::unique_ptr<Cooler> cooler_;
	std::unique_ptr<FrameRecord> record_;
	size_t filled_ = 0;
	RawFrame frame_;

	/* Guards these three against apply(). */
	std::mutex mutex_;
	std::unique_ptr<Connection> connection_;
	ExposureRequest settings_;
	uint32_t applied_ = 0;
};

void DaemonSource::start(const CompiledMode &compiled, const ExposureRequest &settings)
{
	stop();
	record_ = std::make_unique<FrameRecord>(info_, compiled.mode);
	filled_ = 0;

	auto connection =
		std::make_unique<Connection>(socket_, Request{ Command::Capture, compiled.mode.name,
							       settings, compiled.options });
	checkReply(connection->readLine());

	const std::lock_guard lock(mutex_);
	connection_ = std::move(connection);
	settings_ = settings;
	applied_ = 0;
}

void DaemonSource::stop() noexcept
{
	const std::lock_guard lock(mutex_);

	if (connection_)
		connection_->finish();
	connection_.reset();
}

Wait DaemonSource::next(const Cancel &cancel) noexcept
{
	if (!connection_)
		return Wait::Failed;

	for (const std::span<uint8_t> bytes = record_->bytes(); filled_ < bytes.size();) {
		if (cancel)
			return Wait::Cancelled;

		const auto count = connection_->readSome(bytes.subspan(filled_), kCancelInterval);
		if (!count)
			return Wait::Failed;
		filled_ += *count;
	}

	filled_ = 0;
	const std::optional<uint32_t> note = record_->decode(frame_);

	const std::lock_guard lock(mutex_);
	frame_.current = note == applied_;
	return note ? Wait::Frame : Wait::Failed;
}

void DaemonSource::apply(const ExposureRequest &settings) noexcept
{
	const std::lock_guard lock(mutex_);
	if (!connection_ || settings == settings_)
		return;

	connection_->send({ .command = Command::Apply, .settings = settings });
	settings_ = settings;
	applied_++;
}

Health DaemonSource::health() const
{
	try {
		return queryStatus(socket_).health;
	} catch (const std::exception &error) {
		return { .state = Health::State::Failed, .lastFault = error.what() };
	}
}

/* A socket that we may not use still belongs to a camera. One that refuses was left behind. */
bool isAlive(const fs::path &socket)
{
	try {
		connectSocket(socket);
		return true;
	} catch (const std::system_error &error) {
		return error.code() == std::errc::permission_denied;
	}
}

} /* namespace */

std::map<std::string, fs::path> runningCameras()
{
	std::map<std::string, fs::path> cameras;

	for (const fs::path &folder : socketFolders()) {
		std::error_code ignored;
		for (const fs::path &entry : fs::directory_iterator(folder, ignored)) {
			if (const fs::path socket = socketIn(folder, entry.filename());
			    isAlive(socket))
				cameras.emplace(entry.filename(), socket);
		}
	}

	return cameras;
}

fs::path findControlSocket(const std::string &camera)
{
	const char *variable = std::getenv("INTERLINE_CAMERA");
	const std::string wanted = camera.empty() && variable ? variable : camera;
	if (wanted.find('/') != std::string::npos)
		return wanted;

	const std::map<std::string, fs::path> cameras = runningCameras();
	if (cameras.empty())
		throw std::runtime_error(
			"no daemon is running (see 'systemctl status interlined@*'); "
			"--board sim works without one");
	if (wanted.empty() && cameras.size() == 1)
		return cameras.begin()->second;
	if (cameras.contains(wanted))
		return cameras.at(wanted);

	std::vector<std::string> names;
	names.reserve(cameras.size());
	for (const auto &[name, socket] : cameras)
		names.push_back(name);

	throw InputError(fmt::format("{}; give --camera with one of: {}",
				     wanted.empty() ? "several cameras are running"
						    : "no camera '" + wanted + "' is running",
				     fmt::join(names, ", ")));
}

DaemonStatus queryStatus(const fs::path &socket)
{
	return parseStatus(Connection(socket, { Command::Status }).readLine());
}

std::unique_ptr<FrameSource> openDaemon(const fs::path &socket)
{
	return std::make_unique<DaemonSource>(socket);
}

} /* namespace interline */
