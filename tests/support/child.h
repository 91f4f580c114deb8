/* SPDX-License-Identifier: MIT */
/* A program that runs beside a test, and waiting for what it does. */

#pragma once

#include <chrono>
#include <csignal>
#include <functional>
#include <optional>
#include <string>
#include <sys/types.h>
#include <vector>

#include "tests/support/files.h"

namespace interline::test {

/* Long enough for an emulated processor on a loaded machine. */
constexpr std::chrono::seconds kPatience{ 120 };

/* Whether the condition came to hold in time. */
bool eventually(const std::function<bool()> &condition, std::chrono::seconds limit = kPatience);

class Child
{
public:
	/* A program from PATH. Throws if it cannot be started. */
	explicit Child(const std::vector<std::string> &command);
	/* Kills it, and all that it started. */
	~Child();

	pid_t pid() const { return pid_; }
	void signal(int number) const;
	bool running();
	/* Its status as a shell reports it. Throws if it does not end. */
	int wait();
	int stop(int signal = SIGTERM);

	/* Standard output and error so far. */
	std::string log() const;
	/* Of all its threads. */
	std::chrono::duration<double> cpuTime() const;

private:
	TempDir dir_;
	pid_t pid_ = 0;
	std::optional<int> status_;
};

} /* namespace interline::test */
