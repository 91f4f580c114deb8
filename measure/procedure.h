/* SPDX-License-Identifier: MIT */
/* The frames for a measurement: from a camera by the datasheets' procedures, or from files. */

#pragma once

#include <filesystem>

#include "camera/guided_camera.h"
#include "measure/files/frame_set.h"
#include "measure/items.h"

namespace interline::measure {

/* Takes the frames of a plan. Unless `folder` is empty, it records each step there too. */
Evidence gatherEvidence(GuidedCamera &camera, const Plan &plan,
			const std::filesystem::path &folder = {});

/*
 * A file serves the step that its name begins with, or else that which suits its kind. `only`
 * is as for Selection. Throws InputError.
 */
Report measureFiles(FrameSet &set, const std::string &only);

} /* namespace interline::measure */
