/* SPDX-License-Identifier: MIT */
/* Attributes in sysfs. These throw std::runtime_error, naming the file. */

#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace interline::sysfs {

/* The one path that matches. Wildcards stand for the numbers that change from boot to boot. */
std::filesystem::path find(const std::filesystem::path &pattern);

std::string readText(const std::filesystem::path &file);
double read(const std::filesystem::path &file);
void write(const std::filesystem::path &file, const std::string &text);
void write(const std::filesystem::path &file, uint64_t value);

} /* namespace interline::sysfs */
