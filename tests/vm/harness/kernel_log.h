/* SPDX-License-Identifier: MIT */
/* What the kernel has logged since some moment. */

#pragma once

#include <string>
#include <string_view>

namespace interline::test {

class KernelLog
{
public:
	/* Starts at the log's end. */
	KernelLog();
	~KernelLog();
	KernelLog(const KernelLog &) = delete;
	KernelLog &operator=(const KernelLog &) = delete;

	const std::string &text();
	unsigned count(std::string_view words);

private:
	int fd_;
	std::string text_;
};

} /* namespace interline::test */
