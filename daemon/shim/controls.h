/* SPDX-License-Identifier: MIT */
/* V4L2's controls: their ranges, and their units against the camera's. */

#pragma once

#include <span>

#include "camera/camera.h"
#include "daemon/shim/mode_info.h"
#include "kernel/uapi/interline.h"

namespace interline::shim {

/* Adds `controls` and `ranges` to the offers. `forcedMode` is a value of the readout menu. */
void describeControls(const SourceInfo &info, std::span<const ModeInfo> modes, unsigned forcedMode,
		      interline_description &description);

CameraControls toCameraControls(const interline_description &description,
				const interline_state &state);

interline_frame_settings toFrameSettings(const pipeline::Frame &frame,
					 const pipeline::WhiteBalance &whiteBalance);

} /* namespace interline::shim */
