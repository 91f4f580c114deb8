/* SPDX-License-Identifier: MIT */
/* When the sensor is being read. A receiver that delivers whole frames tells it too late. */

#pragma once

#include <chrono>

#include "base/time.h"
#include "camera/source/frame_source.h"

namespace interline {

/* It errs on the early side. Video and triggered frames are not forecast. */
class ReadoutForecast
{
public:
	void restart(std::chrono::nanoseconds now, const ExposureRequest &settings)
	{
		settings_ = settings;
		began_ = now;
		first_ = true;
	}

	/* The next exposure begins no sooner than this one ended. */
	void arrived(const RawFrame &frame)
	{
		began_ = frame.timestamp;
		first_ = false;
	}

	bool inReadout(std::chrono::nanoseconds now, const ExposureRequest &settings)
	{
		if (settings != settings_)
			began_ = now;
		settings_ = settings;

		if (settings.triggered() || (!first_ && settings.exposure < kShortestStill))
			return false;
		return toSeconds(now - began_) >= settings.exposure - kLead;
	}

private:
	/* In seconds. The lead covers the reading thread's turn, and the decay of the current. */
	static constexpr double kLead = 0.05;
	static constexpr double kShortestStill = 1;

	std::chrono::nanoseconds began_{};
	ExposureRequest settings_;
	bool first_ = true;
};

} /* namespace interline */
