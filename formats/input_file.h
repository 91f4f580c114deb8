/* SPDX-License-Identifier: MIT */
/* Files that are read, within a limit on their size. */

#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace interline::formats {

/* As the name of an input or an output, it means the standard one. */
constexpr const char *kStandardStream = "-";

/* A file or a pipe. Throws InputError if it cannot be read, or holds more than `limit`. */
class InputFile
{
public:
	InputFile(std::filesystem::path path, uint64_t limit);

	int descriptor() const { return fileno(file_.get()); }
	uint64_t size() const { return size_; } /* 0 for a pipe */
	/* The next bytes; fewer at the end. */
	std::string read(uint64_t count);
	/* Whether the next bytes are these. They stay to be read. */
	bool startsWith(std::string_view bytes);
	/* From any place in a file, without moving on. A pipe gives nothing. */
	std::string readAt(uint64_t offset, size_t count) const;
	const std::filesystem::path &path() const { return path_; }
	void setLimit(uint64_t limit);

private:
	[[noreturn]] void refuse(const std::string &cause) const;
	void checkLimit(uint64_t bytes) const;

	std::filesystem::path path_;
	uint64_t limit_;
	uint64_t size_ = 0;
	std::string ahead_; /* read from the file, and not yet given */
	std::unique_ptr<FILE, int (*)(FILE *)> file_;
};

} /* namespace interline::formats */
