/* SPDX-License-Identifier: MIT */
/* What applications are told of a mode. */

#pragma once

#include "camera/source/frame_source.h"

namespace interline {

struct ModeInfo {
	ModeInfo(const SourceInfo &info, const CompiledMode &compiled)
		: mode(compiled.mode), layout(frameLayout(info.sensor, mode)),
		  framePeriod(mode.frameClocks() / info.sensor.device.pixelClock),
		  shortestExposure(exposureLimits(info, compiled).minTime)
	{
	}

	Mode mode;
	FrameLayout layout;
	/* In seconds. */
	double framePeriod;
	double shortestExposure;
};

} /* namespace interline */
