/* SPDX-License-Identifier: MIT */
/* Each pixel's signal against time, from darks of any lengths. */

#pragma once

#include <vector>

#include "measure/stack.h"

namespace interline::measure {

/*
 * Least squares, with every frame's noise taken as equal. A frame then counts by the square of
 * its length, so a short one, which is all read noise, does no harm.
 */
class DarkFit
{
public:
	/* Frames of one exposure come together. A master has the weight of its frames. */
	void add(const LinearImage &plane, double exposure, double weight);
	bool empty() const { return longest_ == 0; }
	/* After the last frame, and before any result. */
	void finish();

	double longest() const { return longest_; }
	bool oneLength() const;
	/* The lengths are far enough apart for a line through them to be drawn back to 0. */
	bool spansLengths() const { return longest_ >= 2 * shortest_; }

	std::vector<float> mean() const;
	/* In DN a second, of a line through zero. */
	std::vector<float> rate() const;
	std::vector<float> slope() const;
	std::vector<float> intercept() const;

private:
	/* Of the two sums over the signal, plain and by time. */
	std::vector<float> mix(double plain, double timed) const;

	/* The frames of the present length. */
	Stack stack_;
	double stackTime_ = 0;
	double stackWeight_ = 0;

	double shortest_ = 0;
	double longest_ = 0;
	double weights_ = 0;
	double times_ = 0;
	double squares_ = 0;
	std::vector<double> signals_;
	std::vector<double> products_;
};

} /* namespace interline::measure */
