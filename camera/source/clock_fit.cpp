/* SPDX-License-Identifier: MIT */
/* Turns the FPGA's clock into the host's time. */

#include "camera/source/clock_fit.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/time.h"
#include "fpga/host/link/driver.h"

namespace interline {

namespace {

constexpr uint64_t kEnoughReadings = 16;

/* How fast stamps may move towards the line: 3 us in a frame at 7.5 Hz. */
constexpr double kSlew = 25e-6;
/* A few readings give a wild slope. It may be this steep for each second that they span. */
constexpr double kSlopePerSecond = 10e-6;
/* In seconds. Stamps that are further than this from the line go there at once. */
constexpr double kLargestError = 2e-3;
/* In seconds: a clock that has lost this much has stood still, as an overloaded simulator's does.
 */
constexpr double kStandstill = 0.08;

} /* namespace */

bool ClockFit::young() const
{
	return readings_ < kEnoughReadings;
}

double ClockFit::timeOf(uint64_t clock) const
{
	return (elapsed_ + fpga::clocksBetween(clock_, clock)) / hertz_;
}

bool ClockFit::hasJumped(uint64_t clock, Time before, Time after) const
{
	const double expected = timeOf(clock) + line_.at(timeOf(clock));
	return fpga::clocksBetween(clock_, clock) < 0 ||
	       toSeconds(before - origin_) > expected + kStandstill ||
	       toSeconds(after - origin_) < expected - kLargestError;
}

void ClockFit::add(uint64_t clock, Time before, Time after)
{
	if (!readings_ || hasJumped(clock, before, after)) {
		restart();
		origin_ = after;
		clock_ = clock;
	}

	readings_++;
	elapsed_ += fpga::clocksBetween(clock_, clock);
	clock_ = clock;
	after_ = after;

	const double time = timeOf(clock);
	keep({ time, toSeconds(after - origin_) - time });
	fit();
}

/* Of each second, the quickest reading. */
void ClockFit::keep(const Point &point)
{
	if (count_ && std::floor(point.time) == std::floor(points_[count_ - 1].time)) {
		if (point.lead < points_[count_ - 1].lead)
			points_[count_ - 1] = point;
		return;
	}

	if (count_ == kPoints) {
		std::shift_left(points_.begin(), points_.end(), 1);
		count_--;
	}
	points_[count_++] = point;
}

/* Of the edge of the points' lower hull that passes under the middle of their span. */
double ClockFit::hullSlope() const
{
	const double middle = (points_[0].time + points_[count_ - 1].time) / 2;

	double slope = 0;
	for (size_t corner = 0; points_[corner].time < middle;) {
		const size_t from = corner;
		slope = INFINITY;
		for (size_t to = from + 1; to < count_; to++) {
			const double towards = (points_[to].lead - points_[from].lead) /
					       (points_[to].time - points_[from].time);
			if (towards <= slope) {
				slope = towards;
				corner = to;
			}
		}
	}
	return slope;
}

void ClockFit::fit()
{
	const double steepest = kSlopePerSecond * (points_[count_ - 1].time - points_[0].time);

	line_ = { INFINITY, std::clamp(hullSlope(), -steepest, steepest) };
	for (const Point &point : std::span(points_).first(count_))
		line_.lead = std::min(line_.lead, point.lead - line_.slope * point.time);
}

ClockFit::Time ClockFit::stamp(uint64_t clock)
{
	const double time = timeOf(clock);
	double lead = line_.at(time);

	if (stamped_) {
		const double interval = std::abs(time - stamped_->time);
		const double steady = stamped_->lead + line_.slope * interval;
		if (std::abs(lead - steady) < kLargestError)
			lead = std::clamp(lead, steady - kSlew * interval,
					  steady + kSlew * interval);
	}

	stamped_ = { time, lead };
	return std::min(origin_ + toDuration(time + lead), after_);
}

} /* namespace interline */
