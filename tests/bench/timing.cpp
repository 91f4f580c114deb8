/* SPDX-License-Identifier: MIT */
/* Times jobs in one run, in turns, so that their ratios mean something. */

#include "tests/bench/timing.h"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <utility>

#include <benchmark/benchmark.h>

namespace interline::test {

namespace {

class Medians : public benchmark::BenchmarkReporter
{
public:
	bool ReportContext(const Context &) override { return true; }

	void ReportRuns(const std::vector<Run> &runs) override
	{
		for (const Run &run : runs) {
			if (run.aggregate_name == "median")
				values[run.run_name.function_name] =
					run.run_name.time_type.empty() ? run.GetAdjustedCPUTime()
								       : run.GetAdjustedRealTime();
		}
	}

	std::map<std::string, double> values;
};

/*
 * A shared host runs at one speed or another for seconds on end. Two jobs' medians compare only if
 * both have met the same mix of speeds, which takes many short turns. Slow jobs get fewer.
 */
int turnsFor(const Job &job)
{
	constexpr std::chrono::duration<double> kBudget(1.5);
	job.prepare();
	const auto start = std::chrono::steady_clock::now();
	job.run();
	return std::clamp(kBudget / (std::chrono::steady_clock::now() - start), 9.0, 101.0);
}

} /* namespace */

void addJob(const std::string &name, Job job, Clock clock)
{
	const int turns = turnsFor(job);
	auto *const entry = benchmark::RegisterBenchmark(
		name.c_str(), [job = std::move(job)](benchmark::State &state) {
			/* One run that is not timed fills the caches. */
			job.prepare();
			job.run();
			while (state.KeepRunning()) {
				state.PauseTiming();
				job.prepare();
				state.ResumeTiming();
				job.run();
			}
		});
	entry->Unit(benchmark::kMillisecond)->Iterations(1)->Repetitions(turns);
	if (clock == Clock::Wall)
		entry->UseRealTime();
}

std::map<std::string, double> runJobs(const std::vector<std::string> &options)
{
	std::vector<std::string> words{ "speed", "--benchmark_enable_random_interleaving=true" };
	words.insert(words.end(), options.begin(), options.end());
	std::vector<char *> arguments;
	arguments.reserve(words.size());
	for (std::string &word : words)
		arguments.push_back(word.data());

	int count = arguments.size();
	benchmark::Initialize(&count, arguments.data());
	if (count > 1)
		throw std::runtime_error(std::string("unknown option ") + arguments[1]);

	Medians medians;
	benchmark::RunSpecifiedBenchmarks(&medians);
	return medians.values;
}

} /* namespace interline::test */
