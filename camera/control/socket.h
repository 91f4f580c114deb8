/* SPDX-License-Identifier: MIT */
/* Where control sockets lie, and how they are made and reached. */

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/descriptor.h"

namespace interline {

/* The system's, then the user's. A camera's socket is FOLDER/NAME/control. */
std::vector<std::filesystem::path> socketFolders();
std::filesystem::path socketIn(const std::filesystem::path &folder, const std::string &camera);

/* In the first of the folders that this user can write to. Empty if there is none. */
std::filesystem::path makeSocketPath(const std::string &camera);

/* These throw std::system_error, and InputError for a path that is too long. */

/* With SOCK_NONBLOCK in `flags`, it gives no descriptor while the daemon's queue is full. */
UniqueFd connectSocket(const std::filesystem::path &path, int flags = 0);
/* For its owner and the group `video`. It replaces a dead daemon's socket, and nothing else. */
UniqueFd listenOnSocket(const std::filesystem::path &path);

} /* namespace interline */
