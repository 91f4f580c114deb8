/* SPDX-License-Identifier: MIT */
/* Threads that each do their share of one job, again and again. */

#include "pipeline/engine/workers.h"

#include <utility>

namespace interline::pipeline {

Workers::Workers(unsigned count, std::function<void(unsigned)> job) : job_(std::move(job))
{
	for (unsigned share = 1; share < count; share++)
		threads_.emplace_back(
			[this, share](const std::stop_token &stop) { serve(stop, share); });
}

void Workers::run()
{
	std::unique_lock lock(mutex_);
	round_++;
	busy_ = threads_.size();
	lock.unlock();
	changed_.notify_all();

	job_(0);

	lock.lock();
	changed_.wait(lock, [&] { return busy_ == 0; });
}

void Workers::serve(const std::stop_token &stop, unsigned share)
{
	std::unique_lock lock(mutex_);
	for (uint64_t done = 0; changed_.wait(lock, stop, [&] { return round_ > done; }); done++) {
		lock.unlock();
		job_(share);
		lock.lock();
		if (--busy_ == 0)
			changed_.notify_all();
	}
}

} /* namespace interline::pipeline */
