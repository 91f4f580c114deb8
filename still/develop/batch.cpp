/* SPDX-License-Identifier: MIT */
/* One job for each of many files, on all cores. */

#include "still/develop/batch.h"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <exception>
#include <mutex>
#include <set>
#include <thread>

#include <fmt/core.h>

#include "base/error.h"
#include "base/log.h"
#include "formats/fits_file.h"

namespace interline {

namespace {

class Batch
{
public:
	Batch(const std::vector<std::filesystem::path> &files, const BatchJob &job)
		: files_(files), job_(job)
	{
	}

	void work()
	{
		for (size_t i = next_++; i < files_.size(); i = next_++) {
			try {
				report(files_[i], job_(files_[i]));
			} catch (const InputError &error) {
				const std::lock_guard lock(mutex_);
				log::error(error.what());
				done_++;
				bad++;
			} catch (...) {
				const std::lock_guard lock(mutex_);
				failure = std::current_exception();
				next_ = files_.size();
			}
		}
	}

	size_t bad = 0;
	std::exception_ptr failure;

private:
	/* A night's files mostly share their warnings, so each is given once. */
	void report(const std::filesystem::path &file, const std::vector<std::string> &warnings)
	{
		const std::lock_guard lock(mutex_);
		for (const std::string &warning : warnings)
			if (said_.insert(warning).second)
				log::warning(oneLine(file.string() + ": " + warning));
		fmt::print(stderr, "[{}/{}] {}\n", ++done_, files_.size(), oneLine(file.string()));
	}

	const std::vector<std::filesystem::path> &files_;
	const BatchJob &job_;
	std::atomic<size_t> next_ = 0;
	std::mutex mutex_;
	size_t done_ = 0;
	std::set<std::string> said_;
};

} /* namespace */

size_t runBatch(const std::vector<std::filesystem::path> &files, const BatchJob &job)
{
	const size_t cores = formats::fitsIsThreadSafe() ? std::thread::hardware_concurrency() : 1;
	Batch batch(files, job);
	{
		std::vector<std::jthread> helpers;
		for (size_t i = 1; i < std::min(cores, files.size()); i++)
			helpers.emplace_back([&] { batch.work(); });
		batch.work();
	}
	if (batch.failure)
		std::rethrow_exception(batch.failure);
	return batch.bad;
}

} /* namespace interline */
