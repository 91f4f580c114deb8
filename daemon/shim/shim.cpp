/* SPDX-License-Identifier: MIT */
/* The camera as /dev/videoN: serves the kernel module's streams and controls. */

#include "daemon/shim/shim.h"

#include <algorithm>
#include <stop_token>
#include <utility>

#include "daemon/shim/controls.h"

namespace interline {

using namespace shim;

namespace {

std::vector<Offer> offersFor(const SourceInfo &info, std::span<const ModeInfo> modes,
			     const ShimOptions &options)
{
	std::vector<Offer> offers =
		listOffers(info, modes, { .quality = options.quality, .threads = options.threads });
	if (!options.sharp)
		return offers;
	return onlySharp(std::move(offers), modes, chooseMode(info.sensor, options.mode).name);
}

} /* namespace */

Shim::Shim(Camera &camera, std::span<const ModeInfo> modes, const ShimOptions &options)
	: camera_(camera), suspend_(options.suspend),
	  offers_(offersFor(camera.info(), modes, options)),
	  description_(describeCamera(camera.info(), modes, offers_, options)),
	  endpoint_(options.attach(description_, largestBuffer(offers_))),
	  thread_([this](const std::stop_token &stop) { serve(stop); })
{
	/* A stream may be waiting already, left by the last daemon. */
	dispatch();
}

/* With no module to tell of it, nobody would end a suspension. */
Shim::~Shim()
{
	suspend_(false);
}

void Shim::dispatch()
{
	const interline_state state = endpoint_->state();

	suspend_(state.sleeping);
	if (state.sleeping)
		endpoint_->rested();

	/* Before the stream, so that a new one starts with them. */
	if (state.changed)
		camera_.setControls(toCameraControls(description_, state));
	const uint32_t white = state.controls[INTERLINE_CTRL_DO_WHITE_BALANCE];
	if (std::exchange(white_, white) != white && white)
		camera_.takeWhite();

	const std::scoped_lock lock(mutex_);
	if (state.stream != (stream_ ? stream_->id() : 0))
		replaceStream(state);
	if (stream_)
		stream_->follow(state.controls[INTERLINE_CTRL_SOFTWARE_TRIGGER], white);
}

void Shim::replaceStream(const interline_state &state)
{
	if (stream_)
		std::exchange(stream_, nullptr)->end();
	if (!state.stream)
		return;

	stream_ = std::make_shared<Stream>(camera_, *endpoint_, offers_[state.offer],
					   state.raw ? &offers_[state.raw - 1] : nullptr,
					   state.stream);
	streamChanged_.notify_one();
}

void Shim::serve(const std::stop_token &stop)
{
	const std::stop_callback onStop(stop, [this] {
		const std::scoped_lock lock(mutex_);
		replaceStream({});
	});

	uint32_t served = 0;
	std::unique_lock lock(mutex_);
	while (streamChanged_.wait(lock, stop, [&] {
		return stream_ && stream_->id() != served;
	}) && !stop.stop_requested()) {
		const std::shared_ptr<Stream> stream = stream_;
		served = stream->id();

		lock.unlock();
		stream->run();
		lock.lock();
	}
}

} /* namespace interline */
