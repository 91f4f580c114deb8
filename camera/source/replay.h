/* SPDX-License-Identifier: MIT */
/* A recording in place of a camera. */

#pragma once

#include <filesystem>
#include <memory>

#include "camera/source/frame_source.h"

namespace interline {

/* Settings change nothing. A live one keeps pace with the clock and repeats. Throws InputError. */
std::unique_ptr<FrameSource> openRecording(const std::filesystem::path &file, bool live = false);

} /* namespace interline */
