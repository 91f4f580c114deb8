/* SPDX-License-Identifier: MIT */
/* One camera's daemon: the loop that serves the kernel, the control socket and systemd. */

#include "daemon/service/service.h"

#include <csignal>
#include <system_error>
#include <unistd.h>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <fmt/core.h>
#include <systemd/sd-daemon.h>

#include "base/error.h"
#include "base/log.h"
#include "camera/camera.h"
#include "camera/control/socket.h"
#include "daemon/control/server.h"
#include "daemon/service/shared_source.h"
#include "daemon/shim/offers.h"
#include "daemon/shim/shim.h"
#include "still/calibration/store.h"

namespace interline {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

namespace {

Camera::Calibrator calibratorFor(const DaemonConfig &config, Cooler *cooler)
{
	const std::string &place = config.source.calibration;
	if (!place.empty() && access(place.c_str(), R_OK) < 0)
		throw InputError(place + ": " + std::generic_category().message(errno));

	return [&place, cooler](const SourceInfo &info, const Mode &mode) {
		return Calibrations(place).describeLive(
			info, mode, cooler ? cooler->status().temperature : std::nullopt);
	};
}

/* It becomes part of paths. A replay must not take the place of the camera that it recorded. */
std::string cameraName(const DaemonConfig &config, const SourceInfo &info)
{
	constexpr size_t kMaxLength = 31;
	constexpr std::string_view kAllowed =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-";

	std::string name = config.source.name;
	if (name.empty())
		name = info.adjustable ? info.name : "replay";

	if (name.empty() || name.size() > kMaxLength || name.starts_with('.') ||
	    name.find_first_not_of(kAllowed) != std::string::npos)
		throw InputError(
			fmt::format("'{}' cannot name a camera: give --name up to {} letters, "
				    "digits, '_', '-' and inner dots",
				    name, kMaxLength));

	return name;
}

class Service
{
public:
	explicit Service(const DaemonConfig &config);

	void run();

private:
	void listen();
	void watchOwner();
	void beat();
	void attach();
	void tellOfNoNode(const std::system_error &error) const;
	void watchShim();
	void dispatch();
	void shutDown();
	DaemonStatus status() const;

	const DaemonConfig &config_;
	SharedSource source_;
	std::unique_ptr<FrameSource> applications_;
	const std::vector<ModeInfo> modes_;
	Camera camera_;
	std::string name_;

	asio::io_context loop_{ 1 };
	asio::signal_set signals_{ loop_, SIGTERM, SIGINT, SIGHUP };
	asio::steady_timer heart_{ loop_ };
	asio::posix::stream_descriptor endpoint_{ loop_ };
	asio::posix::stream_descriptor owner_{ loop_ };
	std::unique_ptr<ControlServer> server_;
	std::unique_ptr<Shim> shim_;

	std::string lastComplaint_;
	bool stopping_ = false;
};

Service::Service(const DaemonConfig &config)
	: config_(config), source_(openSource(config.source)), applications_(source_.makeUser()),
	  modes_(shim::listModes(*applications_, config.mode)),
	  camera_(*applications_, calibratorFor(config, source_.cooler())),
	  name_(cameraName(config, source_.info()))
{
}

void Service::run()
{
	listen();
	signals_.async_wait([this](const ErrorCode &, int) { shutDown(); });
	if (config_.owned)
		watchOwner();
	source_.watch();
	beat();

	sd_notify(0, "READY=1");
	loop_.run();
}

void Service::listen()
{
	const std::filesystem::path socket = config_.socket.empty()
						     ? makeSocketPath(name_)
						     : std::filesystem::path(config_.socket);

	if (socket.empty())
		log::warning("there is no control socket: /run/interline is closed; give --socket");
	else
		server_ = std::make_unique<ControlServer>(
			loop_, socket,
			ControlServer::Served{ source_, [this] { return status(); },
					       config_.source.calibration });
}

/* Unlike a signal, the end of a pipe also comes from a program that was killed. */
void Service::watchOwner()
{
	owner_.assign(dup(STDIN_FILENO));
	owner_.async_wait(asio::posix::descriptor_base::wait_read,
			  [this](const ErrorCode &) { signals_.cancel(); });
}

void Service::beat()
{
	if (shim_)
		dispatch();
	else if (!config_.owned)
		attach();

	/* Without this, systemd kills the daemon, powers the sensor down, and starts anew. */
	if (!source_.health().stuck)
		sd_notify(0, "WATCHDOG=1");

	heart_.expires_after(Shim::kHeartbeat);
	heart_.async_wait([this](const ErrorCode &) {
		if (!stopping_)
			beat();
	});
}

/* The module may be loaded late, or be unloaded and come back. */
void Service::attach()
{
	try {
		shim_ = std::make_unique<Shim>(
			camera_, modes_,
			ShimOptions{ name_, config_.mode, config_.quality, config_.threads,
				     [this](bool suspended) { source_.suspend(suspended); },
				     config_.sharp });
	} catch (const std::system_error &error) {
		if (std::exchange(lastComplaint_, error.what()) != error.what())
			tellOfNoNode(error);
		return;
	}

	lastComplaint_.clear();
	log::info(fmt::format("camera '{}' ({}) is {}", name_, source_.info().sensor.name,
			      shim_->path()));
	endpoint_.assign(dup(shim_->fd()));
	watchShim();
	dispatch();
}

/* Whoever only takes stills has no need of the module. */
void Service::tellOfNoNode(const std::system_error &error) const
{
	if (server_)
		log::info(fmt::format("camera '{}' ({}) is ready for stills and INDI", name_,
				      source_.info().sensor.name));

	if (error.code() != std::errc::no_such_file_or_directory)
		log::warning(std::string(error.what()) + "; waiting for it");
	else
		log::info("video applications also need the kernel module: 'modprobe interline' "
			  "loads it (under Secure Boot, once its key is enrolled)");
}

void Service::watchShim()
{
	endpoint_.async_wait(asio::posix::descriptor_base::wait_read,
			     [this](const ErrorCode &error) {
				     if (error || !shim_)
					     return;

				     /* The loop sees edges, so the wait must stand before the state
				      * is read. */
				     watchShim();
				     dispatch();
			     });
}

void Service::dispatch()
{
	try {
		shim_->dispatch();
	} catch (const std::system_error &error) {
		log::warning(error.what());
		endpoint_.close();
		shim_.reset();
	}
}

void Service::shutDown()
{
	sd_notify(0, "STOPPING=1");
	stopping_ = true;

	heart_.cancel();
	if (server_)
		server_->close();
	owner_.close();
	endpoint_.close();
	shim_.reset();
}

DaemonStatus Service::status() const
{
	const Camera::Load load = camera_.load();
	Cooler *cooler = source_.cooler();

	return { name_,
		 source_.info().sensor.name,
		 shim_ ? shim_->path() : "",
		 source_.health(),
		 load.share,
		 load.threads,
		 cooler ? std::optional(cooler->status()) : std::nullopt,
		 source_.simulated() };
}

} /* namespace */

void runService(const DaemonConfig &config)
{
	Service(config).run();
}

std::string checkService(const DaemonConfig &config)
{
	const std::unique_ptr<FrameSource> source = openSource(config.source);
	const SourceInfo &info = source->info();
	const Camera::Calibrator calibrate = calibratorFor(config, nullptr);

	for (const ModeInfo &each : shim::listModes(*source, config.mode))
		calibrate(info, each.mode);

	return fmt::format("camera '{}' ({}): the files are in order", cameraName(config, info),
			   info.sensor.name);
}

} /* namespace interline */
