/* SPDX-License-Identifier: MIT */
/* What `interline doctor` and `interline tune` do with a cam86. */

#pragma once

#include <iosfwd>

#include "camera/cam86/cam86_source.h"
#include "camera/doctor/doctor.h"

namespace interline {

/* As for an FPGA board. Without `power`, it takes no frame. */
bool examine(Cam86Source &source, bool power, const Cancel &cancel, const Reporter &report);

/*
 * Asks for something red, and then for the cap. A step that is skipped keeps its value. Throws
 * std::runtime_error if a picture is not what was asked for.
 */
cam86::Tuning tune(Cam86Source &source, std::istream &in, std::ostream &out);

} /* namespace interline */
