/* SPDX-License-Identifier: MIT */
/* Threads that each do their share of one job, again and again. */

#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace interline::pipeline {

class Workers
{
public:
	Workers(unsigned count, std::function<void(unsigned share)> job);

	/* The caller does share 0. Returns when all are done. */
	void run();

private:
	void serve(const std::stop_token &stop, unsigned share);

	std::function<void(unsigned)> job_;
	std::mutex mutex_;
	std::condition_variable_any changed_;
	uint64_t round_ = 0;
	size_t busy_ = 0;
	/* Last, so that the threads end before what they use. */
	std::vector<std::jthread> threads_;
};

} /* namespace interline::pipeline */
