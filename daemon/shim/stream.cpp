/* SPDX-License-Identifier: MIT */
/* One application's stream, from the camera into its buffers. */

#include "daemon/shim/stream.h"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <utility>

#include <fmt/core.h>

#include "base/log.h"
#include "base/time.h"
#include "daemon/shim/controls.h"

namespace interline::shim {

namespace {

/*
 * Many programs keep only the first frame, so it should be well exposed. But Chromium starts
 * over if it has not come in a second, which has to cover the power-up too.
 */
constexpr double kSettlingBudget = 0.45;

} /* namespace */

Stream::Stream(Camera &camera, Endpoint &endpoint, const Offer &offer, const Offer *raw,
	       uint32_t id)
	: camera_(camera), endpoint_(endpoint), offer_(offer), raw_(raw), id_(id)
{
}

void Stream::run() noexcept
{
	try {
		Wait result = Wait::Frame;
		while (result == Wait::Frame) {
			start();
			result = runUntilMoved();
			stop();
		}

		if (result == Wait::Ended)
			throw std::runtime_error("the recording has ended");
		if (result == Wait::Failed)
			throw std::runtime_error(camera_.health().lastFault);
	} catch (const std::exception &error) {
		stop();
		log::error(fmt::format("/dev/video{}: stream failed: {}", endpoint_.node(),
				       error.what()));
		endpoint_.fail(id_);
	}
}

void Stream::follow(uint64_t triggers, uint32_t white)
{
	white_ = white;

	const std::scoped_lock lock(mutex_);
	triggers_ += triggers;
	passTriggers();
	reportMissed();
}

void Stream::end()
{
	const std::scoped_lock lock(mutex_);
	reportMissed();
	ended_ = true;
	wake_ = true;
}

void Stream::start()
{
	const std::optional<pipeline::Rectangle> crop = camera_.controls().crop;
	std::optional<unsigned> place;
	if (offer_.band)
		place = offer_.band->place(crop.value_or(pipeline::Rectangle{}));

	pipeline::Config config = offer_.config;
	if (offer_.isRaw())
		config.size = {};
	camera_.start(place ? offer_.band->modeAt(*place) : offer_.mode->mode, config);

	if (raw_)
		appendix_.emplace(camera_.description(), *raw_);
	if (offer_.isRaw() && (crop || place))
		rawCrop_.emplace(offer_, camera_.size(), place.value_or(0));
	lastPicture_.reset();

	const std::scoped_lock lock(mutex_);
	place_ = place;
	running_ = true;
	missedSoFar_ = camera_.health().missedTriggers;
	passTriggers();
}

void Stream::stop() noexcept
{
	{
		const std::scoped_lock lock(mutex_);
		reportMissed();
		running_ = false;
		triggers_ += std::exchange(unanswered_, 0);
	}
	camera_.stop();
}

/* Gives Wait::Frame once the crop has left the lines that are read. */
Wait Stream::runUntilMoved()
{
	/* Each triggered frame was asked for, so none may be spent on settling. */
	Wait result = camera_.request().triggered() ? camera_.next(wake_)
						    : camera_.settle(wake_, kSettlingBudget);
	for (;; result = camera_.next(wake_)) {
		if (result == Wait::Frame) {
			deliverFrame();
			if (leavesBand(camera_.crop()))
				return Wait::Frame;
			const std::scoped_lock lock(mutex_);
			answered(1);
		} else if (result != Wait::Cancelled || !goesOn()) {
			return result;
		}

		if (leavesBand(camera_.controls().crop))
			return Wait::Frame;
	}
}

bool Stream::goesOn()
{
	const std::scoped_lock lock(mutex_);
	wake_ = ended_;
	return !ended_;
}

bool Stream::leavesBand(const std::optional<pipeline::Rectangle> &crop) const
{
	return offer_.band && crop && offer_.band->place(*crop, place_) != place_;
}

/* No frame may come to tell run() that it should stop settling, or move the band. */
void Stream::passTriggers()
{
	const CameraControls controls = camera_.controls();
	if (controls.trigger != Trigger::Software)
		triggers_ = unanswered_ = 0;
	if (!running_ || controls.trigger == Trigger::None)
		return;

	wake_ = true;
	for (; triggers_ && !leavesBand(controls.crop); triggers_--, unanswered_++)
		camera_.trigger();
}

/* The camera's count also takes in its other users. */
void Stream::reportMissed()
{
	if (!running_)
		return;

	const uint64_t total = camera_.health().missedTriggers;
	const uint64_t more = total - std::exchange(missedSoFar_, total);
	answered(more);
	if (more)
		endpoint_.missed({ id_, uint32_t(std::min<uint64_t>(more, UINT32_MAX)) });
}

void Stream::answered(uint64_t triggers)
{
	unanswered_ -= std::min(unanswered_, triggers);
}

/* With no buffer at hand the frame is dropped: to wait for one would make all later ones late. */
void Stream::deliverFrame() noexcept
{
	bool delivered = false;
	for (unsigned field = 0; field < offer_.picturesPerFrame; field++)
		delivered |= deliverPicture(field);
	if (!delivered)
		camera_.skip();
}

bool Stream::deliverPicture(unsigned field) noexcept
{
	const std::optional<interline_take> buffer = endpoint_.take(id_);
	if (!buffer)
		return false;

	camera_.render(rawCrop_ ? rawCrop_->whole()
				: pipeline::Image{ endpoint_.window(), offer_.stride() },
		       field);
	/* That picture shows the wrong part. The buffer stays ours, for the next. */
	if (leavesBand(camera_.crop()))
		return false;
	if (rawCrop_)
		rawCrop_->cut(camera_.crop(), endpoint_.window());

	const RawFrame &frame = camera_.frame();
	const uint32_t white = answeredWhite();
	const pipeline::WhiteBalance balance = camera_.whiteBalance();
	if (appendix_)
		appendix_->write(frame, balance,
				 endpoint_.window() + INTERLINE_RAW_OFFSET(offer_.bytes()));

	const uint32_t picture = frame.sequence * offer_.picturesPerFrame + field;
	endpoint_.done({ .stream = id_,
			 .index = buffer->index,
			 .size = buffer->size,
			 .dropped = droppedBefore(picture),
			 .timestamp_ns = uint64_t(std::max<int64_t>(timeOf(field).count(), 0)),
			 .settings = toFrameSettings(frame, balance),
			 .crop = shownCrop(),
			 .white = white });
	lastPicture_ = picture;
	return true;
}

/* The frame's time is that of its first field. A triggered exposure overlaps no readout. */
std::chrono::nanoseconds Stream::timeOf(unsigned field) const
{
	const RawFrame &frame = camera_.frame();
	if (field == 0)
		return frame.timestamp;

	const double readout = offer_.mode->framePeriod / 2;
	return frame.timestamp + toDuration(camera_.request().triggered()
						    ? readout + frame.exposure
						    : std::max(readout, frame.exposure));
}

/* The press is read first, so that the state is never that of an earlier one. */
uint32_t Stream::answeredWhite()
{
	using State = Camera::TakenWhite::State;

	const uint32_t press = white_;
	const Camera::TakenWhite taken = press ? camera_.takenWhite() : Camera::TakenWhite{};
	if (taken.state == State::Refused && std::exchange(loggedWhite_, press) != press)
		log::warning(fmt::format("/dev/video{}: the white balance stays as it was: {}",
					 endpoint_.node(), taken.refusal));

	return taken.state == State::Held || taken.state == State::Refused ? press : 0;
}

v4l2_rect Stream::shownCrop() const
{
	const std::optional<pipeline::Rectangle> &crop = camera_.crop();
	if (!crop)
		return {};

	return { int32_t(crop->corner.x), int32_t(crop->corner.y), crop->size.width,
		 crop->size.height };
}

uint32_t Stream::droppedBefore(uint32_t picture) const
{
	return lastPicture_ ? std::min(picture - *lastPicture_ - 1, INTERLINE_MAX_DROPPED) : 0;
}

} /* namespace interline::shim */
