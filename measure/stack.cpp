/* SPDX-License-Identifier: MIT */
/* The mean of many frames. */

#include "measure/stack.h"

#include <algorithm>
#include <cmath>

namespace interline::measure {

void Stack::add(const LinearImage &plane, double factor)
{
	const size_t pixels = plane.samples.size();
	if (!count_++) {
		sum_ = { plane.size, 1, std::vector<float>(pixels), plane.whiteLevel * factor };
		lowest_.assign(pixels, INFINITY);
		highest_.assign(pixels, -INFINITY);
	}
	for (size_t i = 0; i < pixels; i++) {
		const float value = plane.samples[i] * factor;
		sum_.samples[i] += value;
		lowest_[i] = std::min(lowest_[i], value);
		highest_[i] = std::max(highest_[i], value);
	}
}

/* Of fewer than five frames, dropping two would cost more in noise than a rare hit does. */
LinearImage Stack::mean() const
{
	LinearImage result = sum_;
	for (size_t i = 0; i < result.samples.size(); i++) {
		float &value = result.samples[i];
		value = count_ < 5 ? value / count_
				   : (value - lowest_[i] - highest_[i]) / (count_ - 2);
	}
	return result;
}

} /* namespace interline::measure */
