/* SPDX-License-Identifier: MIT */
/* Running programs from tests. */

#pragma once

#include <filesystem>
#include <string>
#include <sys/types.h>
#include <vector>

namespace interline::test {

enum class Group {
	Parents,
	Own
};

/* Starts a program from PATH, with no shell and no standard input. Throws if it cannot. */
pid_t spawn(const std::vector<std::string> &command, const std::filesystem::path &out,
	    const std::filesystem::path &err, Group group);

/* From what waitpid() gives to what a shell reports. */
int shellStatus(int waitStatus);

struct Outcome {
	int status; /* as a shell reports it: 127 for a missing program, 128 + N for signal N */
	std::string out;
	std::string err;
};

/* Runs such a program to its end. */
Outcome run(const std::vector<std::string> &command);

/* Runs the `interline` of this build. */
Outcome runInterline(std::vector<std::string> arguments);

/* Likewise, within 256 MB of data and five seconds of CPU time. */
Outcome runCapped(const std::vector<std::string> &arguments);

} /* namespace interline::test */
