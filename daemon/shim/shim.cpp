/* SPDX-License-Identifier: MIT */
/* The camera as /dev/videoN: serves the kernel module's streams and controls. */

#include "daemon/shim/shim.h"

#include <algorithm>
#include <stop_token>

#include "daemon/shim/controls.h"
#include "daemon/shim/stream.h"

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
	: camera_(camera), modes_(modes), suspend_(options.suspend),
	  offers_(offersFor(camera.info(), modes, options)),
	  description_(describeCamera(camera.info(), modes, offers_, options)),
	  endpoint_(description_, largestBuffer(offers_)),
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
	const interline_state state = endpoint_.state();

	suspend_(state.sleeping);
	if (state.sleeping)
		endpoint_.rested();

	/* Before the stream, so that a new one starts with them. */
	if (state.changed)
		camera_.setControls(toCameraControls(description_, state));

	const std::scoped_lock lock(mutex_);
	if (state.stream == stream_)
		return;
	stream_ = state.stream;
	offer_ = state.offer;
	raw_ = state.raw ? &offers_[state.raw - 1] : nullptr;
	cancel_ = true;
	streamChanged_.notify_one();
}

void Shim::serve(const std::stop_token &stop)
{
	const std::stop_callback onStop(stop, [this] {
		const std::scoped_lock lock(mutex_);
		cancel_ = true;
	});

	uint32_t served = 0;
	std::unique_lock lock(mutex_);
	while (streamChanged_.wait(lock, stop, [&] { return stream_ && stream_ != served; }) &&
	       !stop.stop_requested()) {
		served = stream_;
		cancel_ = false;
		const Offer &offer = offers_[offer_];
		Stream stream(camera_, endpoint_, offer, raw_, modes_[offer.v4l2.mode], served);

		lock.unlock();
		stream.run(cancel_);
		lock.lock();
	}
}

} /* namespace interline */
