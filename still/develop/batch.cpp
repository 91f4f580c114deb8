/* SPDX-License-Identifier: MIT */
/* One job for each of many files, on all cores. */

#include "still/develop/developer.h"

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

size_t runBatch(const std::vector<std::filesystem::path> &files, const BatchJob &job)
{
	std::atomic<size_t> next = 0;
	std::mutex mutex; /* guards the rest */
	size_t done = 0;
	size_t bad = 0;
	std::exception_ptr failure;
	std::set<std::string> said;

	/* A night's files mostly share their warnings, so each is given once. */
	const auto report = [&](const std::string &file, const std::vector<std::string> &warnings) {
		const std::lock_guard lock(mutex);
		for (const std::string &warning : warnings)
			if (said.insert(warning).second)
				log::warning(oneLine(fmt::format("{}: {}", file, warning)));
		fmt::print(stderr, "[{}/{}] {}\n", ++done, files.size(), oneLine(file));
	};
	const auto work = [&] {
		for (size_t i = next++; i < files.size(); i = next++) {
			try {
				report(files[i], job(files[i]));
			} catch (const InputError &error) {
				const std::lock_guard lock(mutex);
				log::error(error.what());
				done++;
				bad++;
			} catch (...) {
				const std::lock_guard lock(mutex);
				failure = std::current_exception();
				next = files.size();
			}
		}
	};

	const size_t cores = formats::fitsIsThreadSafe() ? std::thread::hardware_concurrency() : 1;
	{
		std::vector<std::jthread> helpers;
		for (size_t i = 1; i < std::min(cores, files.size()); i++)
			helpers.emplace_back(work);
		work();
	}
	if (failure)
		std::rethrow_exception(failure);
	return bad;
}

} /* namespace interline */
