/* SPDX-License-Identifier: MIT */
/* Fires software triggers, and ends a wait for a trigger that will not come. */

#include "cli/capture/trigger_thread.h"

#include <algorithm>
#include <cerrno>
#include <poll.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "base/time.h"

namespace interline::cli {

namespace {

/* Between looks at a signal's flag, which cannot wake the thread. */
constexpr int kGlanceMilliseconds = 20;

} /* namespace */

TriggerThread::TriggerThread(FrameSource &source)
	: source_(source), thread_([this](const std::stop_token &stop) { run(stop); })
{
}

void TriggerThread::endAt(std::optional<double> time)
{
	const std::lock_guard lock(mutex_);
	end_ = time;
}

void TriggerThread::fireAt(double time)
{
	enter(State::AwaitingTime, time);
}

void TriggerThread::fireOnLine()
{
	enter(State::AwaitingLine);
}

void TriggerThread::enter(State state, double time)
{
	const std::lock_guard lock(mutex_);
	state_ = state;
	time_ = time;
	changed_.notify_one();
}

/* A byte at a time, so that the lines which are not needed stay for the next program. */
void TriggerThread::readLine(std::unique_lock<std::mutex> &lock)
{
	lock.unlock();
	pollfd input{ STDIN_FILENO, POLLIN, 0 };
	char letter = 0;
	const bool ready = poll(&input, 1, kGlanceMilliseconds) > 0;
	const ssize_t count = ready ? read(STDIN_FILENO, &letter, 1) : -1;
	const bool later = !ready || (count < 0 && (errno == EINTR || errno == EAGAIN));
	lock.lock();
	if (later || state_ != State::AwaitingLine)
		return;

	const bool ended = count <= 0;
	if (letter == '\n' || (ended && withinLine_)) {
		state_ = State::AwaitingTime;
	} else if (ended) {
		state_ = State::Resting;
		cancel_ = true;
	}
	withinLine_ = !ended && letter != '\n';
}

void TriggerThread::run(const std::stop_token &stop)
{
	std::unique_lock lock(mutex_);
	while (!stop.stop_requested()) {
		const double now = toSeconds(monotonicNow());
		if (interruption() || (end_ && now >= *end_))
			cancel_ = true;
		if (state_ == State::AwaitingLine) {
			readLine(lock);
			continue;
		}

		if (state_ == State::AwaitingTime && now >= time_) {
			source_.trigger();
			state_ = State::Resting;
		}
		const State before = state_;
		const double pause = std::min(kGlanceMilliseconds / 1e3,
					      state_ == State::AwaitingTime ? time_ - now : 1);
		changed_.wait_for(lock, stop, toDuration(pause), [&] { return state_ != before; });
	}
}

} /* namespace interline::cli */
