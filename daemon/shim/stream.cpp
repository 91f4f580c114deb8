/* SPDX-License-Identifier: MIT */
/* One application's stream, from the camera into its buffers. */

#include "daemon/shim/stream.h"

#include <algorithm>
#include <chrono>
#include <stdexcept>

#include <fmt/core.h>

#include "base/log.h"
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
	       const ModeInfo &mode, uint32_t id)
	: camera_(camera), endpoint_(endpoint), offer_(offer), raw_(raw), mode_(mode), id_(id)
{
}

void Stream::run(const Cancel &cancel) noexcept
{
	try {
		Wait result = Wait::Frame;
		while (result == Wait::Frame)
			result = runUntilMoved(cancel);
		camera_.stop();

		if (result == Wait::Ended)
			throw std::runtime_error("the recording has ended");
		if (result == Wait::Failed)
			throw std::runtime_error(camera_.health().lastFault);
	} catch (const std::exception &error) {
		camera_.stop();
		log::error(fmt::format("/dev/video{}: stream failed: {}", endpoint_.node(),
				       error.what()));
		endpoint_.fail(id_);
	}
}

/* Gives Wait::Frame once the crop has left the lines that are read. */
Wait Stream::runUntilMoved(const Cancel &cancel)
{
	const std::optional<pipeline::Rectangle> crop = camera_.controls().crop;
	if (offer_.band) {
		place_ = offer_.band->place(crop.value_or(pipeline::Rectangle{}));
		camera_.start(offer_.band->modeAt(*place_), offer_.config);
	} else {
		camera_.start(mode_.mode, offer_.config);
	}
	if (raw_)
		appendix_.emplace(camera_.description(), *raw_);
	lastPicture_.reset();

	Wait result = camera_.settle(cancel, kSettlingBudget);
	for (; result == Wait::Frame; result = camera_.next(cancel)) {
		deliverFrame();
		if (bandMustMove())
			break;
	}
	return result;
}

/* By the crop that was last rendered, since the controls may change at any moment. */
bool Stream::bandMustMove() const
{
	const std::optional<pipeline::Rectangle> &crop = camera_.crop();
	return offer_.band && crop && offer_.band->place(*crop, place_) != place_;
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

	camera_.render({ endpoint_.window(), offer_.stride() }, field);
	/* That picture shows the wrong part. The buffer stays ours, for the next. */
	if (bandMustMove())
		return false;

	const RawFrame &frame = camera_.frame();
	if (appendix_)
		appendix_->write(frame, camera_.whiteBalance(),
				 endpoint_.window() + INTERLINE_RAW_OFFSET(offer_.bytes()));

	/* The frame's time is that of its last field. */
	const unsigned pictures = offer_.picturesPerFrame;
	const std::chrono::duration<double> earlier(mode_.framePeriod * (pictures - 1 - field) /
						    pictures);
	const std::chrono::nanoseconds time =
		frame.timestamp - std::chrono::round<std::chrono::nanoseconds>(earlier);
	const uint32_t picture = frame.sequence * pictures + field;

	endpoint_.done({ .stream = id_,
			 .index = buffer->index,
			 .size = buffer->size,
			 .dropped = droppedBefore(picture),
			 .timestamp_ns = uint64_t(std::max<int64_t>(time.count(), 0)),
			 .settings = toFrameSettings(frame, camera_.whiteBalance()),
			 .crop = shownCrop() });
	lastPicture_ = picture;
	return true;
}

v4l2_rect Stream::shownCrop() const
{
	const std::optional<pipeline::Rectangle> &crop = camera_.crop();
	if (!crop || offer_.isRaw())
		return {};

	return { int32_t(crop->corner.x), int32_t(crop->corner.y), crop->size.width,
		 crop->size.height };
}

uint32_t Stream::droppedBefore(uint32_t picture) const
{
	return lastPicture_ ? std::min(picture - *lastPicture_ - 1, INTERLINE_MAX_DROPPED) : 0;
}

} /* namespace interline::shim */
