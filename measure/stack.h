/* SPDX-License-Identifier: MIT */
/* The mean of many frames. */

#pragma once

#include <vector>

#include "still/linear_image.h"

namespace interline::measure {

/* Averages planes. Of five or more, it drops each pixel's extremes, such as cosmic rays. */
class Stack
{
public:
	void add(const LinearImage &plane, double factor = 1);
	unsigned count() const { return count_; }
	LinearImage mean() const;

private:
	LinearImage sum_;
	std::vector<float> lowest_;
	std::vector<float> highest_;
	unsigned count_ = 0;
};

} /* namespace interline::measure */
