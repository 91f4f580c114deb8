/* SPDX-License-Identifier: MIT */
/* Takes frames for a client on a thread of its own, and never waits for that client. */

#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <mutex>
#include <span>
#include <thread>

#include "base/descriptor.h"
#include "camera/control/protocol.h"
#include "still/files/encoding.h"

namespace interline {

class FrameFeed
{
public:
	enum class Stage {
		Starting,
		Running,
		Finished, /* the camera is free again */
	};

	/* Throws InputError for a mode that the source lacks. */
	FrameFeed(std::unique_ptr<FrameSource> source, const Request &request);
	~FrameFeed();

	/* An eventfd that counts the changes of stage(), and the new records. */
	int events() const { return events_.get(); }
	Stage stage() const { return stage_; }
	/* After Stage::Starting: why it did not start, if it did not. */
	std::exception_ptr error() const { return error_; }

	/* Empty if none is ready. Frames are dropped until the record is given back. */
	std::span<const uint8_t> record();
	void giveBack() { recordReady_ = false; }

	void apply(const ExposureRequest &settings);
	void finish();

private:
	void run(const Request &request);
	void takeFrames(bool single);
	void announce();

	std::unique_ptr<FrameSource> source_;
	const Mode mode_;
	UniqueFd events_;
	std::unique_ptr<FrameRecord> record_;
	std::exception_ptr error_;
	std::atomic<Stage> stage_ = Stage::Starting;
	std::atomic<bool> recordReady_ = false;
	Cancel interrupt_ = false;

	/* Guards these three. */
	std::mutex mutex_;
	ExposureRequest settings_;
	uint32_t applied_ = 0;
	std::atomic<bool> finishing_ = false;

	std::thread thread_;
};

} /* namespace interline */
