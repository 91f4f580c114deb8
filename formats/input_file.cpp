/* SPDX-License-Identifier: MIT */
/* Files that are read, within a limit on their size. */

#include "formats/input_file.h"

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utility>

#include <fmt/core.h>

#include "base/error.h"

namespace interline::formats {

InputFile::InputFile(std::filesystem::path path, uint64_t limit)
	: path_(std::move(path)), limit_(limit),
	  file_(path_ == kStandardStream ? fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "rb")
					 : std::fopen(path_.c_str(), "rbe"),
		std::fclose)
{
	struct stat status = {};
	if (!file_ || fstat(descriptor(), &status))
		refuse(std::strerror(errno));
	if (S_ISCHR(status.st_mode))
		refuse("it is a device");
	size_ = status.st_size;
	checkLimit(size_);
}

void InputFile::refuse(const std::string &cause) const
{
	throw InputError(fmt::format("cannot read {}: {}", path_.string(), cause));
}

void InputFile::checkLimit(uint64_t bytes) const
{
	if (bytes > limit_)
		refuse(fmt::format("it is beyond the limit of {} MiB", limit_ >> 20));
}

std::string InputFile::read(uint64_t count)
{
	std::string bytes = ahead_.substr(0, std::min<uint64_t>(count, ahead_.size()));
	ahead_.erase(0, bytes.size());
	bytes.reserve(std::min(count, size_));
	char chunk[65536];
	while (const size_t got =
		       std::fread(chunk, 1, std::min<uint64_t>(sizeof(chunk), count - bytes.size()),
				  file_.get())) {
		checkLimit(bytes.size() + got);
		bytes.append(chunk, got);
	}
	if (std::ferror(file_.get()))
		refuse(std::strerror(errno));
	return bytes;
}

bool InputFile::startsWith(std::string_view bytes)
{
	const std::string next = read(bytes.size());
	ahead_.insert(0, next);
	return next == bytes;
}

std::string InputFile::readAt(uint64_t offset, size_t count) const
{
	std::string bytes(count, '\0');
	bytes.resize(std::max<ssize_t>(pread(descriptor(), bytes.data(), count, offset), 0));
	return bytes;
}

void InputFile::setLimit(uint64_t limit)
{
	limit_ = limit;
	checkLimit(size_);
}

} /* namespace interline::formats */
