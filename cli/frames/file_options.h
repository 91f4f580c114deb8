/* SPDX-License-Identifier: MIT */
/* The options that describe the files that are read. */

#pragma once

#include <vector>

#include "cli/command.h"
#include "measure/files/frame_set.h"

namespace interline::cli {

std::vector<Option> fileOptions();
/* For commands that take a set of files in place of a camera. */
Option typeOption();
/* Fails if an option was given that is for files alone, or if there are files, for a camera. */
void checkFilesOrCamera(const Arguments &arguments);

Description descriptionFrom(const Arguments &arguments);
/* The files that FILE names. */
measure::FrameSet frameSetFrom(const Arguments &arguments);

} /* namespace interline::cli */
