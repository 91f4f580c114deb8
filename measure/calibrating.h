/* SPDX-License-Identifier: MIT */
/* Making a calibration, or a part of one, from a camera or from files. */

#pragma once

#include <string>

#include "camera/guided_camera.h"
#include "measure/files/frame_set.h"
#include "measure/workpiece.h"

namespace interline::measure {

/* Both save the result, and give an account of it for the user. They throw InputError. */
std::string calibrateCamera(GuidedCamera &camera, const Mode &mode,
			    const CalibrationRequest &request);
/* Darks of one temperature and gain, or flats of one filter, are saved whole or not at all. */
std::string calibrateFiles(FrameSet &set, const CalibrationRequest &request);

} /* namespace interline::measure */
