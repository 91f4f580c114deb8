/* SPDX-License-Identifier: MIT */
/* The camera as /dev/videoN: serves the kernel module's streams and controls. */

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "camera/camera.h"
#include "daemon/shim/mode_info.h"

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
};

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

	/* "/dev/videoN" */
	std::string path() const;

	int fd() const;
	/*
	 * Call it whenever fd() is readable, and each kHeartbeat. Throws std::system_error once
	 * the driver is unbound; a new Shim brings the node back.
	 */
	void dispatch();

private:
	class Parts;
	std::unique_ptr<Parts> parts_;
};

} /* namespace interline */
