/* SPDX-License-Identifier: MIT */
/* Running programs from tests. */

#pragma once

#include <string>
#include <vector>

namespace interline::test {

struct Outcome {
	int status; /* as a shell reports it: 127 for a missing program, 128 + N for signal N */
	std::string out;
	std::string err;
};

/* Runs a program from PATH to its end, with no shell and no standard input. */
Outcome run(const std::vector<std::string> &command);

/* Runs the `interline` of this build. */
Outcome runInterline(std::vector<std::string> arguments);

/* Likewise, within 256 MB of data and five seconds of CPU time. */
Outcome runCapped(const std::vector<std::string> &arguments);

} /* namespace interline::test */
