/* SPDX-License-Identifier: MIT */
/* Memory for a frame that did not come from a camera. */

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "still/shot.h"

namespace interline {

class FieldStore
{
public:
	/* Makes the fields of the shot's source, and points its frame at them. */
	void make(Shot &shot)
	{
		length_ = shot.source->layout.lineLength;
		for (const unsigned lines : shot.source->layout.fieldLines) {
			fields_.emplace_back(lines * length_);
			shot.frame.fields.at(fields_.size() - 1) = { fields_.back().data(),
								     length_ };
		}
	}

	/* `valueAt(x)` is in the units of the shot's file. */
	template<typename ValueAt>
	void fill(FrameLayout::Line line, const Shot &shot, const ValueAt &valueAt)
	{
		uint16_t *samples = &fields_[line.field][line.index * length_];
		for (unsigned x = 0; x < length_; x++)
			samples[x] = sampleFor(valueAt(x), shot);
	}

	/* The pipeline takes whole numbers of 16 bits. */
	static uint16_t sampleFor(double value, const Shot &shot)
	{
		return std::clamp((value - shot.offset) / shot.scale + 0.5, 0.0, 65535.0);
	}

private:
	size_t length_ = 0;
	std::vector<std::vector<uint16_t>> fields_;
};

} /* namespace interline */
