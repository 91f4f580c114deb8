/* SPDX-License-Identifier: MIT */
/* Lets applications and the control socket take turns at one source. */

#pragma once

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <stop_token>
#include <thread>

#include "camera/control/request.h"

namespace interline {

class SharedSource
{
public:
	explicit SharedSource(std::unique_ptr<FrameSource> source);

	/*
	 * Its start() throws while another is started. It must not outlive this. A simulator's
	 * surroundings are each user's own.
	 */
	std::unique_ptr<FrameSource> makeUser();

	const SourceInfo &info() const { return source_->info(); }
	Health health() const { return source_->health(); }
	bool simulated() const { return source_->surroundings(); }
	/* It needs no turn. */
	Cooler *cooler() const { return source_->cooler(); }
	/*
	 * From now on, looks for the devices whenever nobody is using them. That has a thread of
	 * its own, since it may wait for rails to fall and load a bitstream. It also sees a sensor
	 * through its standby.
	 */
	void watch();
	void suspend(bool suspended) { source_->suspend(suspended); }

private:
	class User;

	void probe(const std::stop_token &stop);
	void take(const User *user);
	void stage(const Staging &staging);
	void release();

	std::unique_ptr<FrameSource> source_;
	Staging staged_; /* for the owner alone */
	std::mutex mutex_;
	std::condition_variable_any released_;
	uint64_t releases_ = 0;
	std::atomic<const User *> owner_ = nullptr;
	std::jthread prober_;
};

} /* namespace interline */
