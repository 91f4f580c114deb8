/* SPDX-License-Identifier: MIT */
/* The camera as /dev/videoN: serves the kernel module's streams and controls. */

#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "camera/camera.h"
#include "daemon/shim/endpoint.h"
#include "daemon/shim/offers.h"
#include "daemon/shim/stream.h"

namespace interline {

struct ShimOptions {
	/* Letters, digits, '_', '.' and '-'. A daemon takes over the node that has its name. */
	std::string name;
	/* The default of the readout menu, or none to let size and interval choose. */
	ModeName mode;
	pipeline::Quality quality = pipeline::Quality::Fast;
	unsigned threads = 1;
	/* With true, the system is about to sleep: it returns once the sensor is off. */
	std::function<void(bool)> suspend = [](bool) {};
	/* A mode is offered only for sizes that its rows can fill. */
	bool sharp = false;
	std::function<decltype(shim::attachToModule)> attach = shim::attachToModule;
};

namespace shim {
/* Throws InputError for an unknown mode, and for a sensor beyond the kernel's limits. */
interline_description describeCamera(const SourceInfo &info, std::span<const ModeInfo> modes,
				     std::span<const Offer> offers, const ShimOptions &options);
} /* namespace shim */

/* It runs the camera on a thread of its own while an application streams. */
class Shim
{
public:
	/* The kernel fails a stream whose daemon does not call dispatch() about this often. */
	static constexpr std::chrono::milliseconds kHeartbeat{ 500 };

	/*
	 * Both must outlive it. Throws InputError for an unknown mode, whether or not the
	 * module is loaded, and otherwise std::system_error with the cause and its cure.
	 */
	Shim(Camera &camera, std::span<const ModeInfo> modes, const ShimOptions &options);
	/* Stops the camera. The node goes, unless a daemon takes it over within seconds. */
	~Shim();

	std::string path() const { return "/dev/video" + std::to_string(endpoint_->node()); }
	int fd() const { return endpoint_->fd(); }
	/*
	 * Call it whenever fd() is readable, and each kHeartbeat. Throws std::system_error once
	 * the driver is unbound; a new Shim brings the node back.
	 */
	void dispatch();

private:
	void replaceStream(const interline_state &state);
	void serve(const std::stop_token &stop);

	Camera &camera_;
	const std::function<void(bool)> suspend_;
	const std::vector<shim::Offer> offers_;
	const interline_description description_;
	const std::unique_ptr<shim::Endpoint> endpoint_;
	/* The press of the white balance button that the camera has been given. */
	uint32_t white_ = 0;

	/* The stream that the kernel last asked for, or null. */
	std::mutex mutex_;
	std::condition_variable_any streamChanged_;
	std::shared_ptr<shim::Stream> stream_;

	std::jthread thread_;
};

} /* namespace interline */
