/* SPDX-License-Identifier: MIT */
/* A source's health: one thread writes it, and any may read it. */

#include "camera/source/health_log.h"

#include <system_error>

#include "base/log.h"
#include "base/time.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

/* Longer than the slowest step, which is a bitstream on a slow bus. */
constexpr auto kStuckAfter = 20s;
/* The weight of each new interval in the frame rate. */
constexpr double kSmoothing = 0.1;

} /* namespace */

Health::State stateAfter(const std::exception &error, Health::State otherwise)
{
	return dynamic_cast<const std::system_error *>(&error) ? Health::State::Waiting : otherwise;
}

void HealthLog::progress()
{
	lastProgress_ = monotonicNow().count();
}

void HealthLog::began(const std::string &mode)
{
	const std::lock_guard lock(mutex_);

	health_.state = Health::State::Streaming;
	health_.mode = mode;
	nextSequence_ = 0;
	lastTimestamp_.reset();
	meanInterval_ = 0;
}

void HealthLog::ended()
{
	const std::lock_guard lock(mutex_);

	if (health_.state == Health::State::Streaming)
		health_.state = Health::State::Idle;
	health_.mode.clear();
	health_.frameRate = 0;
}

void HealthLog::fault(Health::State state, std::string_view cause)
{
	const std::lock_guard lock(mutex_);

	const bool wasWell =
		health_.state == Health::State::Idle || health_.state == Health::State::Streaming;
	if (wasWell || cause != health_.lastFault)
		log::warning(cause);

	record(state, cause);
}

void HealthLog::thrown(Health::State state, std::string_view cause)
{
	const std::lock_guard lock(mutex_);
	record(state, cause);
}

void HealthLog::record(Health::State state, std::string_view cause)
{
	health_.state = state;
	health_.lastFault = cause;
	health_.frameRate = 0;
}

void HealthLog::overcome()
{
	const std::lock_guard lock(mutex_);

	const Health::State well =
		health_.mode.empty() ? Health::State::Idle : Health::State::Streaming;
	if (health_.state == well)
		return;

	log::info("the board answers again");
	health_.recoveries += well == Health::State::Streaming;
	health_.state = well;
}

void HealthLog::frame(const RawFrame &frame)
{
	const std::lock_guard lock(mutex_);

	health_.frames++;
	health_.drops += frame.sequence - nextSequence_;
	nextSequence_ = frame.sequence + 1;

	if (lastTimestamp_ && frame.timestamp > *lastTimestamp_) {
		const double interval = toSeconds(frame.timestamp - *lastTimestamp_);
		meanInterval_ += (meanInterval_ > 0 ? kSmoothing : 1) * (interval - meanInterval_);
		health_.frameRate = 1 / meanInterval_;
	}
	lastTimestamp_ = frame.timestamp;
}

void HealthLog::countErrors(uint64_t stream, uint64_t spi)
{
	const std::lock_guard lock(mutex_);

	if (stream && health_.state == Health::State::Streaming)
		health_.lastFault = "a field was lost or damaged on its way from the FPGA";
	health_.streamErrors += stream;
	health_.spiErrors = spi;
}

void HealthLog::countWaits(uint64_t total)
{
	const std::lock_guard lock(mutex_);
	health_.waits = total;
}

void HealthLog::countMissedTriggers(uint64_t more)
{
	const std::lock_guard lock(mutex_);
	health_.missedTriggers += more;
}

Health HealthLog::read() const
{
	const std::lock_guard lock(mutex_);
	const std::chrono::nanoseconds progress(lastProgress_);

	Health health = health_;
	health.stalled = progress.count() == kAtRest ? 0 : toSeconds(monotonicNow() - progress);
	health.stuck = health.stalled > toSeconds(kStuckAfter);
	return health;
}

} /* namespace interline */
