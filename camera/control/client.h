/* SPDX-License-Identifier: MIT */
/* Talking to a running daemon. These throw std::runtime_error if it cannot be reached. */

#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

#include "base/log.h"
#include "camera/control/reply.h"
#include "camera/control/request.h"
#include "camera/source/frame_source.h"

namespace interline {

/* How the message of a DaemonAbsent begins, also where it is a status's fault. */
constexpr const char *kUnreachable = "cannot reach the daemon: ";

/* No daemon is there, as while it restarts. */
struct DaemonAbsent : std::runtime_error {
	explicit DaemonAbsent(const std::string &cause) : std::runtime_error(kUnreachable + cause)
	{
	}
};

/* The socket of each, by its name. */
std::map<std::string, std::filesystem::path> runningCameras();

/*
 * The socket of a camera, given by its name or as a path. For "", that of $INTERLINE_CAMERA,
 * or else of the only camera that runs.
 */
std::filesystem::path findControlSocket(const std::string &camera);

DaemonStatus queryStatus(const std::filesystem::path &socket);
/* The folder or file in which the daemon looks for calibrations, or "none". */
std::string queryCalibrationPlace(const std::filesystem::path &socket);

/*
 * The daemon's camera. It cannot be started while an application streams from it. Its calls fail
 * within 3 s if the daemon hangs. Once `leaving` is raised, they wait a second at most even for a
 * sound one, and what they throw is then also an Interrupted. The flag must outlive the source.
 * A call that waits longer, for a busy machine or for the board, says so through `tell`.
 */
std::unique_ptr<FrameSource> openDaemon(const std::filesystem::path &socket,
					const Cancel *leaving = nullptr,
					std::function<void(std::string_view)> tell = log::warning);

/* Likewise, but its runs end as soon as another program wants the camera. */
std::unique_ptr<FrameSource> openYielding(const std::filesystem::path &socket,
					  const Cancel *leaving);

} /* namespace interline */
