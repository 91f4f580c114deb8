/* SPDX-License-Identifier: MIT */
/* Takes frames for a client on a thread of its own, and never waits for that client. */

#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>

#include "base/descriptor.h"
#include "daemon/control/outbox.h"
#include "daemon/service/shared_source.h"

namespace interline {

class FrameFeed
{
public:
	enum class Stage {
		Starting,
		Running,
		Finished, /* the camera is free again */
	};

	/* The last two are for its outbox. Throws InputError for what the source cannot do. */
	FrameFeed(SharedSource &shared, const Request &request, int version,
		  const std::string &calibration);
	~FrameFeed();

	/* An eventfd that counts the changes of stage(), and what is put into the outbox. */
	int events() const { return events_.get(); }
	Stage stage() const { return stage_; }
	/* At Stage::Finished: why it ended early, if it did. */
	std::exception_ptr error() const { return error_; }
	/* From Stage::Running on. */
	Outbox &outbox() { return *outbox_; }

	/* These two throw InputError for what the source cannot do. */
	void apply(const Request &request);
	void trigger();
	/* Ends the run, and tells the client why if the outbox can. */
	void fail(const std::exception_ptr &error);
	void finish();

private:
	void check(const Request &request) const;
	void run();
	void takeFrames();
	void takeIn(uint32_t &applied);
	void arrange(const Staging &staging);
	void announce();

	std::unique_ptr<FrameSource> source_;
	std::unique_ptr<Outbox> outbox_;
	const bool single_;
	const FrameType &type_;
	UniqueFd events_;
	std::exception_ptr error_;
	std::atomic<Stage> stage_ = Stage::Starting;
	Cancel interrupt_ = false;

	/* Guards the rest. */
	std::mutex mutex_;
	ExposureRequest settings_;
	Staging staging_;
	uint32_t applied_ = 0;
	/* Until the source runs with the latest settings, triggers wait here. */
	bool behind_ = true;
	unsigned triggers_ = 0;
	std::exception_ptr refusal_;
	std::atomic<bool> finishing_ = false;

	std::thread thread_;
};

} /* namespace interline */
