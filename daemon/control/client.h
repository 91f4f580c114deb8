/* SPDX-License-Identifier: MIT */
/* Talking to a running daemon. These throw std::runtime_error if it cannot be reached. */

#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "daemon/source/frame_source.h"

namespace interline {

/*
 * The socket of a camera, given by its name or as a path. For "", that of $INTERLINE_CAMERA,
 * or else of the only camera that runs.
 */
std::filesystem::path findControlSocket(const std::string &camera);

struct DaemonStatus {
	std::string board;
	std::string sensor;
	Health health;
};

DaemonStatus queryStatus(const std::filesystem::path &socket);

/* The daemon's camera. It cannot be started while an application streams from it. */
std::unique_ptr<FrameSource> openDaemon(const std::filesystem::path &socket);

} /* namespace interline */
