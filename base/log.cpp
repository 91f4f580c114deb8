/* SPDX-License-Identifier: MIT */
/* The log: the journal under systemd, and standard error otherwise. */

#include "base/log.h"

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include <fmt/core.h>

namespace interline::log {

namespace {

std::atomic<Level> leastShown = Level::Warning;

/* The variable is inherited, so it counts only if it names our own standard error. */
bool journalReadsStderr()
{
	const char *stream = std::getenv("JOURNAL_STREAM");
	struct stat status;

	return stream && fstat(STDERR_FILENO, &status) == 0 &&
	       fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

/* The journal takes a line's priority from its prefix, and adds the name itself. */
void write(Level level, int priority, std::string_view message)
{
	static const bool journal = journalReadsStderr();

	if (level < leastShown)
		return;

	/* A line is one call, which holds the stream's lock and allocates nothing. */
	const int length = message.size();
	if (journal)
		std::fprintf(stderr, "<%d>%.*s\n", priority, length, message.data());
	else
		std::fprintf(stderr, "%s: %.*s\n", program_invocation_short_name, length,
			     message.data());
}

} /* namespace */

void setLevel(Level level)
{
	leastShown = level;
}

void info(std::string_view message) noexcept
{
	write(Level::Info, LOG_INFO, message);
}

void warning(std::string_view message) noexcept
{
	write(Level::Warning, LOG_WARNING, message);
}

void error(std::string_view message) noexcept
{
	write(Level::Error, LOG_ERR, message);
}

} /* namespace interline::log */
