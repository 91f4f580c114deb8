/* SPDX-License-Identifier: MIT */
/* Takes frames for a client on a thread of its own, and never waits for that client. */

#include "daemon/control/frame_feed.h"

#include <sys/eventfd.h>

namespace interline {

FrameFeed::FrameFeed(std::unique_ptr<FrameSource> source, const Request &request)
	: source_(std::move(source)),
	  mode_(findMode(source_->info().sensor, ModeName::parse(request.mode))),
	  events_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)), settings_(request.settings)
{
	if (!events_)
		throwErrno("cannot make an eventfd");

	thread_ = std::thread(&FrameFeed::run, this, request);
}

FrameFeed::~FrameFeed()
{
	finish();
	thread_.join();
}

std::span<const uint8_t> FrameFeed::record()
{
	return recordReady_ ? record_->bytes() : std::span<uint8_t>();
}

void FrameFeed::apply(const ExposureRequest &settings)
{
	const std::lock_guard lock(mutex_);

	settings_ = settings;
	applied_++;
	interrupt_ = true;
}

void FrameFeed::finish()
{
	const std::lock_guard lock(mutex_);

	finishing_ = true;
	interrupt_ = true;
	finishing_.notify_one();
}

void FrameFeed::run(const Request &request)
{
	try {
		source_->start(mode_, request.settings, request.options);
		record_ = std::make_unique<FrameRecord>(source_->info(), mode_);
	} catch (const std::exception &) {
		error_ = std::current_exception();
	}

	if (!error_) {
		stage_ = Stage::Running;
		announce();
		takeFrames(request.options.single);
	}

	source_->stop();
	stage_ = Stage::Finished;
	announce();
}

/* Settings change only between calls on the source, so each frame's note is exact. */
void FrameFeed::takeFrames(bool single)
{
	for (Wait result = Wait::Frame; result == Wait::Frame || result == Wait::Cancelled;) {
		std::unique_lock lock(mutex_);
		if (finishing_)
			return;

		const uint32_t applied = applied_;
		interrupt_ = false;
		source_->apply(settings_);
		lock.unlock();

		result = source_->next(interrupt_);
		if (result == Wait::Frame && !recordReady_) {
			const RawFrame &frame = source_->frame();
			record_->encode(frame, frame.current ? applied : kStaleNote);
			recordReady_ = true;
			announce();
		}

		/* A cam86 would begin another frame, which the next capture would have to sit out.
		 */
		if (result == Wait::Frame && single) {
			source_->stop();
			return finishing_.wait(false);
		}
	}
}

void FrameFeed::announce()
{
	eventfd_write(events_.get(), 1);
}

} /* namespace interline */
