/* SPDX-License-Identifier: MIT */
/* One application's stream, from the camera into its buffers. */

#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>

#include "camera/camera.h"
#include "daemon/shim/endpoint.h"
#include "daemon/shim/offers.h"
#include "daemon/shim/raw_appendix.h"
#include "daemon/shim/raw_crop.h"

namespace interline::shim {

/* One thread calls run(), and another follow() and end(), before that or meanwhile. */
class Stream
{
public:
	/* `id` is the kernel's number for it. `raw`, unless null, is appended to each picture. */
	Stream(Camera &camera, Endpoint &endpoint, const Offer &offer, const Offer *raw,
	       uint32_t id);

	uint32_t id() const { return id_; }
	/* Runs the camera until end(). A failure is logged, and the application gets EIO. */
	void run() noexcept;

	/*
	 * Call it once the camera has the latest controls, with the new presses of the software
	 * trigger, and the press that Camera::takeWhite() is to answer or 0. It also reports the
	 * triggers that were missed.
	 */
	void follow(uint64_t triggers, uint32_t white);
	void end();

private:
	Wait runUntilMoved();
	void start();
	void stop() noexcept;
	bool goesOn();
	bool leavesBand(const std::optional<pipeline::Rectangle> &crop) const;
	void passTriggers();
	void reportMissed();
	void answered(uint64_t triggers);

	void deliverFrame() noexcept;
	bool deliverPicture(unsigned field) noexcept;
	std::chrono::nanoseconds timeOf(unsigned field) const;
	uint32_t answeredWhite();
	v4l2_rect shownCrop() const;
	uint32_t droppedBefore(uint32_t picture) const;

	Camera &camera_;
	Endpoint &endpoint_;
	const Offer &offer_;
	const Offer *raw_;
	const uint32_t id_;

	/* These belong to run(). */
	std::optional<RawAppendix> appendix_;
	std::optional<RawCrop> rawCrop_;
	std::optional<uint32_t> lastPicture_;
	uint32_t loggedWhite_ = 0;

	std::atomic<uint32_t> white_ = 0;
	/* Ends the wait for a frame, so that run() looks at the rest. */
	Cancel wake_ = false;

	/* Guards the rest. */
	std::mutex mutex_;
	bool ended_ = false;
	bool running_ = false;
	/* Presses that wait for the camera to run, and those that it has yet to answer. */
	uint64_t triggers_ = 0;
	uint64_t unanswered_ = 0;
	uint64_t missedSoFar_ = 0;
	/* The first line of the offer's band, if it has one. Only run() changes it. */
	std::optional<unsigned> place_;
};

} /* namespace interline::shim */
