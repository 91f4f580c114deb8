/* SPDX-License-Identifier: MIT */
/* Files that are read, within a limit on their size. */

#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

namespace interline::formats {

/* A file or a pipe. Throws InputError if it cannot be read, or holds more than `limit`. */
class InputFile
{
public:
	InputFile(std::filesystem::path path, uint64_t limit);

	int descriptor() const { return fileno(file_.get()); }
	uint64_t size() const { return size_; } /* 0 for a pipe */
	/* The next bytes; fewer at the end. */
	std::string read(uint64_t count);

private:
	[[noreturn]] void refuse(const std::string &cause) const;
	void checkLimit(uint64_t bytes) const;

	std::filesystem::path path_;
	uint64_t limit_;
	uint64_t size_ = 0;
	std::unique_ptr<FILE, int (*)(FILE *)> file_;
};

/* The whole of one. */
std::string readFile(const std::filesystem::path &path, uint64_t limit);

} /* namespace interline::formats */
