/* SPDX-License-Identifier: MIT */
/* A whole file in memory. */

#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace interline::formats {

/* Reads a file or a pipe. Throws InputError if it cannot, or if there is more than `limit`. */
std::string readFile(const std::filesystem::path &path, uint64_t limit);

} /* namespace interline::formats */
