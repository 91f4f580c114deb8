/* SPDX-License-Identifier: MIT */
/* What INTERLINE_VIDIOC_APPEND_RAW adds to a picture: its raw frame, and how to develop that. */

#pragma once

#include <cstdint>

#include "daemon/shim/offers.h"
#include "pipeline/colour/colour_model.h"
#include "pipeline/pipeline.h"

namespace interline::shim {

class RawAppendix
{
public:
	RawAppendix(const pipeline::Source &source, const Offer &raw);

	/* An interline_raw_header, and then the frame. */
	void write(const pipeline::Frame &frame, const pipeline::WhiteBalance &light,
		   uint8_t *to) noexcept;

private:
	void describeColour(const pipeline::WhiteBalance &light,
			    interline_raw_header &header) const;

	pipeline::Pipeline pipeline_;
	pipeline::ColourModel colour_;
	size_t stride_;
	/* From the converter's codes to 16 bits. */
	unsigned scale_;
};

} /* namespace interline::shim */
