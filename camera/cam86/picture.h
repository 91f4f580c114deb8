/* SPDX-License-Identifier: MIT */
/* Which rows a cam86 is to send for a mode, and how their bytes become its frame. */

#pragma once

#include <span>
#include <vector>

#include "camera/cam86/link.h"
#include "camera/cam86/spec.h"
#include "pipeline/source.h"

namespace interline::cam86 {

/* Of all that the firmware sends. */
constexpr unsigned kWidth = 3000;
constexpr unsigned kHeight = 2000;

class Picture
{
public:
	Picture(const Sensor &sensor, const Mode &mode);

	RowPairs rows(const Firmware &firmware) const;
	size_t bytes(const Firmware &firmware) const;

	/* Adds `shift` to all but clipped samples. The result lasts until the next call. */
	pipeline::Field decode(const Firmware &firmware, std::span<const uint8_t> bytes,
			       ByteOrder order, int shift);

private:
	size_t pairWords(const Firmware &firmware) const;

	FrameLayout layout_;
	bool binned_;
	unsigned left_; /* in the frame's pixels */
	std::vector<uint16_t> samples_;
};

} /* namespace interline::cam86 */
