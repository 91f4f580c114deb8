/* SPDX-License-Identifier: MIT */
/* What applications are told of a mode. */

#pragma once

#include "camera/source/frame_source.h"

namespace interline {

struct ModeInfo {
	ModeInfo(const Sensor &sensor, const CompiledMode &compiled)
		: mode(compiled.mode), layout(frameLayout(sensor, mode)),
		  framePeriod(mode.frameClocks() / sensor.device.pixelClock),
		  shortestExposure(compiled.program.shutter.shortest() / sensor.device.pixelClock)
	{
	}

	Mode mode;
	FrameLayout layout;
	/* In seconds. */
	double framePeriod;
	double shortestExposure;
};

} /* namespace interline */
