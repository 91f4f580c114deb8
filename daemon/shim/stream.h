/* SPDX-License-Identifier: MIT */
/* One application's stream, from the camera into its buffers. */

#pragma once

#include <cstdint>
#include <optional>

#include "camera/camera.h"
#include "daemon/shim/endpoint.h"
#include "daemon/shim/offers.h"
#include "daemon/shim/raw_appendix.h"

namespace interline::shim {

class Stream
{
public:
	/* `id` is the kernel's number for it. `raw`, unless null, is appended to each picture. */
	Stream(Camera &camera, Endpoint &endpoint, const Offer &offer, const Offer *raw,
	       const ModeInfo &mode, uint32_t id);

	/* Runs the camera until cancelled. A failure is logged, and the application gets EIO. */
	void run(const Cancel &cancel) noexcept;

private:
	Wait runUntilMoved(const Cancel &cancel);
	bool bandMustMove() const;
	void deliverFrame() noexcept;
	bool deliverPicture(unsigned field) noexcept;
	v4l2_rect shownCrop() const;
	uint32_t droppedBefore(uint32_t picture) const;

	Camera &camera_;
	Endpoint &endpoint_;
	const Offer &offer_;
	const Offer *raw_;
	std::optional<RawAppendix> appendix_;
	const ModeInfo &mode_;
	uint32_t id_;
	std::optional<uint32_t> lastPicture_;
	/* The first line of the offer's band, if it has one. */
	std::optional<unsigned> place_;
};

} /* namespace interline::shim */
