/* SPDX-License-Identifier: MIT */
/* Times jobs in one run, in turns, so that their ratios mean something. */

#pragma once

#include <map>
#include <string>

#include "tests/bench/peers.h"

namespace interline::test {

enum class Clock {
	Thread, /* the processor time of the one thread, which other load disturbs least */
	Wall,
};

void addJob(const std::string &name, Job job, Clock clock = Clock::Thread);

/* The median of each job, in milliseconds. Takes Google Benchmark's options. */
std::map<std::string, double> runJobs(const std::vector<std::string> &options);

} /* namespace interline::test */
