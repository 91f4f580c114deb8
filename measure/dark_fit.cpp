/* SPDX-License-Identifier: MIT */
/* Each pixel's signal against time, from darks of any lengths. */

#include "measure/dark_fit.h"

#include <algorithm>

#include "still/calibration/correction.h"

namespace interline::measure {

void DarkFit::add(const LinearImage &plane, double exposure, double weight)
{
	if (stack_.count() && !sameExposure(exposure, stackTime_ / stack_.count()))
		finish();
	shortest_ = empty() ? exposure : std::min(shortest_, exposure);
	longest_ = std::max(longest_, exposure);
	stack_.add(plane);
	stackTime_ += exposure;
	stackWeight_ += weight;
}

void DarkFit::finish()
{
	const double time = stackTime_ / stack_.count();
	const std::vector<float> signal = stack_.mean().samples;
	signals_.resize(signal.size());
	products_.resize(signal.size());
	for (size_t i = 0; i < signal.size(); i++) {
		signals_[i] += stackWeight_ * signal[i];
		products_[i] += stackWeight_ * time * signal[i];
	}
	weights_ += stackWeight_;
	times_ += stackWeight_ * time;
	squares_ += stackWeight_ * time * time;
	stack_ = {};
	stackTime_ = stackWeight_ = 0;
}

bool DarkFit::oneLength() const
{
	return sameExposure(shortest_, longest_);
}

std::vector<float> DarkFit::mix(double plain, double timed) const
{
	std::vector<float> result(signals_.size());
	for (size_t i = 0; i < result.size(); i++)
		result[i] = plain * signals_[i] + timed * products_[i];
	return result;
}

std::vector<float> DarkFit::mean() const
{
	return mix(1 / weights_, 0);
}

std::vector<float> DarkFit::rate() const
{
	return mix(0, 1 / squares_);
}

std::vector<float> DarkFit::slope() const
{
	const double determinant = weights_ * squares_ - times_ * times_;
	return mix(-times_ / determinant, weights_ / determinant);
}

std::vector<float> DarkFit::intercept() const
{
	const double determinant = weights_ * squares_ - times_ * times_;
	return mix(squares_ / determinant, -times_ / determinant);
}

} /* namespace interline::measure */
