/* SPDX-License-Identifier: MIT */
/* The camera as /dev/videoN: serves the kernel module's streams and controls. */

#include "daemon/shim/shim.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

#include "daemon/shim/controls.h"
#include "daemon/shim/description.h"
#include "daemon/shim/endpoint.h"
#include "daemon/shim/offers.h"
#include "daemon/shim/stream.h"

namespace interline {

using namespace shim;

class Shim::Parts
{
public:
	Parts(Camera &camera, std::span<const ModeInfo> modes, const ShimOptions &options)
		: camera_(camera), modes_(modes), suspend_(options.suspend),
		  offers_(listOffers(camera.info(), modes,
				     { .quality = options.quality, .threads = options.threads })),
		  description_(describeCamera(camera.info(), modes, offers_, options)),
		  endpoint_(description_, std::ranges::max(offers_, {}, &Offer::bytes).bytes()),
		  thread_([this](const std::stop_token &stop) { serve(stop); })
	{
	}

	/* With no module to tell of it, nobody would end a suspension. */
	~Parts() { suspend_(false); }

	const Endpoint &endpoint() const { return endpoint_; }

	void dispatch()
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
		cancel_ = true;
		streamChanged_.notify_one();
	}

private:
	void serve(const std::stop_token &stop)
	{
		const std::stop_callback onStop(stop, [this] {
			const std::scoped_lock lock(mutex_);
			cancel_ = true;
		});

		uint32_t served = 0;
		std::unique_lock lock(mutex_);
		while (streamChanged_.wait(lock, stop, [&] {
			return stream_ && stream_ != served;
		}) && !stop.stop_requested()) {
			served = stream_;
			cancel_ = false;
			const Offer &offer = offers_[offer_];
			Stream stream(camera_, endpoint_, offer, modes_[offer.v4l2.mode], served);

			lock.unlock();
			stream.run(cancel_);
			lock.lock();
		}
	}

	Camera &camera_;
	const std::span<const ModeInfo> modes_;
	const std::function<void(bool)> suspend_;
	const std::vector<Offer> offers_;
	const interline_description description_;
	Endpoint endpoint_;

	/* What the kernel last asked for. */
	std::mutex mutex_;
	std::condition_variable_any streamChanged_;
	uint32_t stream_ = 0;
	uint32_t offer_ = 0;
	Cancel cancel_ = false;

	std::jthread thread_;
};

Shim::Shim(Camera &camera, std::span<const ModeInfo> modes, const ShimOptions &options)
	: parts_(std::make_unique<Parts>(camera, modes, options))
{
	/* A stream may be waiting already, left by the last daemon. */
	dispatch();
}

Shim::~Shim() = default;

std::string Shim::path() const
{
	return "/dev/video" + std::to_string(parts_->endpoint().node());
}

int Shim::fd() const
{
	return parts_->endpoint().fd();
}

void Shim::dispatch()
{
	parts_->dispatch();
}

} /* namespace interline */
