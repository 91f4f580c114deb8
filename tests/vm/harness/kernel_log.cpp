/* SPDX-License-Identifier: MIT */
/* What the kernel has logged since some moment. */

#include "tests/vm/harness/kernel_log.h"

#include <cerrno>
#include <fcntl.h>
#include <unistd.h>

#include <gtest/gtest.h>

namespace interline::test {

KernelLog::KernelLog() : fd_(open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC))
{
	EXPECT_EQ(lseek(fd_, 0, SEEK_END), 0) << "cannot read /dev/kmsg";
}

KernelLog::~KernelLog()
{
	close(fd_);
}

const std::string &KernelLog::text()
{
	char record[8192];
	ssize_t size;
	while ((size = read(fd_, record, sizeof(record))) > 0 || errno == EPIPE) {
		if (size > 0)
			text_.append(record, size);
	}
	return text_;
}

unsigned KernelLog::count(std::string_view words)
{
	const std::string &all = text();
	unsigned found = 0;
	for (size_t at = all.find(words); at != std::string::npos; at = all.find(words, at + 1))
		found++;
	return found;
}

} /* namespace interline::test */
