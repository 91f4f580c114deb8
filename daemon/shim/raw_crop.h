/* SPDX-License-Identifier: MIT */
/* The crop of a raw format. It is cut from all that is read, so that it can move at any frame. */

#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "daemon/shim/offers.h"

namespace interline::shim {

class RawCrop
{
public:
	/* For frames of that size, which begin at that line of the offer's picture. */
	RawCrop(const Offer &offer, pipeline::Size size, unsigned firstLine)
		: binning_(offer.binning), size_(size), firstLine_(firstLine),
		  pixelBytes_(pipeline::minimumStride(offer.config.format, 1)),
		  frame_(pixelBytes_ * size.width * size.height)
	{
	}

	/* Where the frame is to be rendered. */
	pipeline::Image whole() { return { frame_.data(), pixelBytes_ * size_.width }; }

	/* The crop may already be that of a later stream, and so lie anywhere. */
	void cut(const std::optional<pipeline::Rectangle> &crop, uint8_t *to) const
	{
		if (!crop)
			return;

		const unsigned width = std::min(crop->size.width / binning_, size_.width);
		const unsigned height = std::min(crop->size.height / binning_, size_.height);
		const size_t x = std::min(crop->corner.x / binning_, size_.width - width);
		const size_t y =
			std::min(crop->corner.y / binning_ - firstLine_, size_.height - height);

		for (size_t line = y; line < y + height; line++)
			to = std::copy_n(&frame_[(line * size_.width + x) * pixelBytes_],
					 width * pixelBytes_, to);
	}

private:
	unsigned binning_;
	pipeline::Size size_;
	unsigned firstLine_;
	size_t pixelBytes_;
	std::vector<uint8_t> frame_;
};

} /* namespace interline::shim */
