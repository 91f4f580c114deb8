/* SPDX-License-Identifier: MIT */
/* What a fuzz target provides, and what it may use. */

#pragma once

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>

#include <sys/mman.h>
#include <unistd.h>

namespace interline::test {

/* Each target defines it. Any exception but an InputError is a finding. */
void consume(std::string_view bytes);

/* A path at which the bytes can be read, until the next call. */
inline std::filesystem::path asFile(std::string_view bytes)
{
	static const int fd = memfd_create("input", 0);
	if (ftruncate(fd, 0) || pwrite(fd, bytes.data(), bytes.size(), 0) != ssize_t(bytes.size()))
		std::abort();
	return "/proc/self/fd/" + std::to_string(fd);
}

} /* namespace interline::test */
