/* SPDX-License-Identifier: MIT */
/* Takes frames for a client on a thread of its own, and never waits for that client. */

#include "daemon/control/frame_feed.h"

#include <sys/eventfd.h>

#include "base/error.h"
#include "camera/control/reply.h"

namespace interline {

FrameFeed::FrameFeed(SharedSource &shared, const Request &request, int version,
		     const std::string &calibration)
	: source_(request.yields
			  ? shared.makeUser([this] { fail(std::make_exception_ptr(CameraBusy())); })
			  : shared.makeUser()),
	  outbox_(request.command == Request::Command::Capture
			  ? makeRecordOutbox(*source_, request, version)
			  : makeStillOutbox(*source_, request, version, calibration)),
	  single_(request.options.single), type_(*request.still.type),
	  events_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)), settings_(request.settings),
	  staging_(request.staging)
{
	if (!events_)
		throwErrno("cannot make an eventfd");

	check(request);
	thread_ = std::thread(&FrameFeed::run, this);
}

FrameFeed::~FrameFeed()
{
	finish();
	thread_.join();
}

void FrameFeed::check(const Request &request) const
{
	checkTrigger(source_->info(), request.settings);
	if (request.staging != Staging{} && !source_->surroundings())
		throw InputError("'light' and 'ambient' are for a simulated camera");
}

void FrameFeed::apply(const Request &request)
{
	check(request);
	const std::lock_guard lock(mutex_);

	settings_ = request.settings;
	staging_ = request.staging;
	applied_++;
	behind_ = true;
	interrupt_ = true;
}

void FrameFeed::trigger()
{
	const std::lock_guard lock(mutex_);

	if (settings_.trigger != Trigger::Software)
		throw InputError(
			"the command 'trigger' is for a run whose 'trigger' is 'software'");
	if (behind_)
		triggers_++;
	else
		source_->trigger();
}

void FrameFeed::fail(const std::exception_ptr &error)
{
	const std::lock_guard lock(mutex_);

	if (!refusal_)
		refusal_ = error;
	interrupt_ = true;
}

void FrameFeed::finish()
{
	const std::lock_guard lock(mutex_);

	finishing_ = true;
	interrupt_ = true;
	finishing_.notify_one();
}

void FrameFeed::run()
{
	bool owed = false;
	try {
		takeFrames();
		owed = single_;
	} catch (const std::exception &) {
		error_ = std::current_exception();
		owed = stage_ == Stage::Running && outbox_->tell(error_);
	}

	/* The camera is free at once, and the connection stays until the client has taken it all.
	 */
	announce();
	source_->stop();
	if (owed)
		finishing_.wait(false);

	stage_ = Stage::Finished;
	announce();
}

void FrameFeed::takeFrames()
{
	const CompiledMode compiled = outbox_->open();

	std::unique_lock lock(mutex_);
	const ExposureRequest first = settings_;
	const Staging staging = staging_;
	lock.unlock();

	arrange(staging);
	source_->start(compiled, first);
	stage_ = Stage::Running;
	announce();

	for (uint32_t applied = 0;;) {
		takeIn(applied);
		const Wait result = finishing_ ? Wait::Ended : source_->next(interrupt_);
		if (result == Wait::Failed)
			throw std::runtime_error(source_->health().lastFault);
		if (result == Wait::Ended)
			return;
		if (result != Wait::Frame)
			continue;

		if (!outbox_->put(source_->frame(), applied))
			continue;
		/* A cam86 would begin another frame, which the next run would have to sit out. */
		if (single_ && source_->frame().current)
			return;
		announce();
	}
}

/* Settings change only here, between calls on the source, so each frame's count is exact. */
void FrameFeed::takeIn(uint32_t &applied)
{
	std::unique_lock lock(mutex_);

	while (applied != applied_) {
		applied = applied_;
		const ExposureRequest settings = settings_;
		const Staging staging = staging_;

		/* This may read a calibration, for which the loop must not wait. */
		lock.unlock();
		outbox_->expect(settings);
		arrange(staging);
		source_->apply(settings);
		lock.lock();
	}

	if (refusal_)
		std::rethrow_exception(refusal_);
	for (; triggers_; triggers_--)
		source_->trigger();
	behind_ = false;
	interrupt_ = finishing_.load();
}

void FrameFeed::arrange(const Staging &staging)
{
	if (Surroundings *surroundings = source_->surroundings()) {
		surroundings->setLighting(staging.lighting ? staging.lighting : type_.lighting);
		surroundings->setTemperature(staging.celsius);
	}
}

void FrameFeed::announce()
{
	eventfd_write(events_.get(), 1);
}

} /* namespace interline */
