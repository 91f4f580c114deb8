/* SPDX-License-Identifier: MIT */
/* Lets applications and the control socket take turns at one source. */

#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

#include "camera/control/request.h"

namespace interline {

class SharedSource
{
public:
	class Watcher
	{
	public:
		virtual ~Watcher() = default;
		/* On the thread of the user that has taken the frame. */
		virtual void see(const SourceInfo &info, const Mode &mode,
				 const RawFrame &frame) = 0;
	};

	explicit SharedSource(std::unique_ptr<FrameSource> source);

	/*
	 * Its start() throws while another is started. It must not outlive this. A simulator's
	 * surroundings are each user's own. A user with `giveWay` must stop when that is called,
	 * from another user's start().
	 */
	std::unique_ptr<FrameSource> makeUser(std::function<void()> giveWay = {});
	/* For as long as it lives, it sees the frames of all users but those that give way. */
	void addWatcher(const std::shared_ptr<Watcher> &watcher);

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
	void show(const Mode &mode);

	std::unique_ptr<FrameSource> source_;
	Staging staged_; /* for the owner alone */
	std::mutex mutex_;
	std::condition_variable_any released_;
	uint64_t releases_ = 0;
	unsigned waiting_ = 0;
	std::atomic<const User *> owner_ = nullptr;
	std::mutex watchersMutex_;
	std::vector<std::weak_ptr<Watcher>> watchers_;
	std::jthread prober_;
};

} /* namespace interline */
