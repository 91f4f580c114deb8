/* SPDX-License-Identifier: MIT */
/* What INTERLINE_VIDIOC_APPEND_RAW adds to a picture: its raw frame, and how to develop that. */

#include "daemon/shim/raw_appendix.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace interline::shim {

RawAppendix::RawAppendix(const pipeline::Source &source, const Offer &raw)
	: pipeline_(source, { .format = raw.config.format }), colour_(source),
	  stride_(raw.stride()), scale_(1U << std::countl_zero(uint16_t(source.whiteLevel)))
{
}

void RawAppendix::write(const pipeline::Frame &frame, const pipeline::WhiteBalance &light,
			uint8_t *to) noexcept
{
	interline_raw_header header{};
	const double black =
		pipeline_.process(frame, {}, { to + sizeof(header), stride_ }).blackLevel;
	header.black_level = std::lround(std::max(black, 0.0) * scale_);
	if (colour_.pattern().bayer())
		describeColour(light, header);
	std::memcpy(to, &header, sizeof(header));
}

void RawAppendix::describeColour(const pipeline::WhiteBalance &light,
				 interline_raw_header &header) const
{
	const auto fixed = [](double value) { return std::lround(value * INTERLINE_RAW_UNITY); };
	const pipeline::ColourModel::Balance balance = colour_.balance(light);

	/* From the order of the mosaic to red, green and blue. */
	const pipeline::Vector3 gains = colour_.channels() * balance.gains;
	header.gains[0] = fixed(gains[0] / gains[1]);
	header.gains[1] = fixed(gains[2] / gains[1]);
	for (size_t i = 0; i < std::size(header.matrix); i++)
		header.matrix[i] = fixed(balance.toSrgb[i / 3][i % 3]);
}

} /* namespace interline::shim */
