/* SPDX-License-Identifier: MIT */
/* What applications are told of a mode. */

#pragma once

#include <utility>

#include "camera/source/frame_source.h"

namespace interline {

struct ModeInfo {
	ModeInfo(const Sensor &sensor, Mode unchecked)
		: mode(std::move(unchecked)), layout(frameLayout(sensor, mode)),
		  framePeriod(mode.frameClocks() / sensor.device.pixelClock)
	{
	}
	ModeInfo(const SourceInfo &info, const CompiledMode &compiled)
		: ModeInfo(info.sensor, compiled.mode)
	{
		shortestExposure = exposureLimits(info, compiled).minTime;
	}

	Mode mode;
	FrameLayout layout;
	/* In seconds. */
	double framePeriod;
	double shortestExposure = 0; /* if it was compiled */
};

} /* namespace interline */
