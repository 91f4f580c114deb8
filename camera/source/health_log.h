/* SPDX-License-Identifier: MIT */
/* A source's health: one thread writes it, and any may read it. */

#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string_view>

#include "camera/source/frame_source.h"

namespace interline {

/* A device that is not there is waited for. Any other fault is the board's. */
Health::State stateAfter(const std::exception &error, Health::State otherwise);

class HealthLog
{
public:
	/* While one lives, the source counts as stuck unless it reports progress. */
	class Call
	{
	public:
		explicit Call(HealthLog &log) : log_(log) { log_.progress(); }
		~Call() { log_.lastProgress_ = kAtRest; }
		Call(const Call &) = delete;
		Call &operator=(const Call &) = delete;

	private:
		HealthLog &log_;
	};

	void progress();

	void began(const std::string &mode);
	void ended();
	/* Logs a fault unless it is the same as the last, and that has not been overcome. */
	void fault(Health::State state, std::string_view cause);
	/* For a fault that the caller gets as an exception, and will report. */
	void thrown(Health::State state, std::string_view cause);
	void overcome();
	void frame(const RawFrame &frame);
	void countErrors(uint64_t stream, uint64_t spi);
	void countWaits(uint64_t total);
	void countMissedTriggers(uint64_t more);

	Health read() const;

private:
	static constexpr int64_t kAtRest = -1;

	void record(Health::State state, std::string_view cause);

	mutable std::mutex mutex_;
	Health health_;
	uint32_t nextSequence_ = 0;
	std::optional<std::chrono::nanoseconds> lastTimestamp_;
	double meanInterval_ = 0;
	std::atomic<int64_t> lastProgress_ = kAtRest;
};

} /* namespace interline */
