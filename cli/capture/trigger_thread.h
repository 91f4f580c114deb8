/* SPDX-License-Identifier: MIT */
/* Fires software triggers, and ends a wait for a trigger that will not come. */

#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "camera/source/frame_source.h"

namespace interline::cli {

/* The command's own thread meanwhile waits for the frame. Times are seconds of CLOCK_MONOTONIC. */
class TriggerThread
{
public:
	explicit TriggerThread(FrameSource &source);

	/* Raised by Ctrl-C, by the end of the input that a trigger waits for, and by endAt(). */
	const Cancel &cancel() const { return cancel_; }
	void endAt(std::optional<double> time);

	/* Each fires one trigger. */
	void fireAt(double time);
	void fireOnLine();

private:
	enum class State {
		Resting,
		AwaitingLine,
		AwaitingTime,
	};

	void run(const std::stop_token &stop);
	void enter(State state, double time = 0);
	void readLine(std::unique_lock<std::mutex> &lock);

	FrameSource &source_;
	Cancel cancel_ = false;

	std::mutex mutex_;
	std::condition_variable_any changed_;
	State state_ = State::Resting;
	double time_ = 0;
	std::optional<double> end_;
	bool withinLine_ = false;

	std::jthread thread_;
};

} /* namespace interline::cli */
