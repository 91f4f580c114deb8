/* SPDX-License-Identifier: MIT */
/* The white balance that a file states. */

#pragma once

#include <optional>

#include "pipeline/settings.h"
#include "still/shot.h"

namespace interline {

std::optional<pipeline::WhiteBalance> lightAsShot(const Shot &shot);

} /* namespace interline */
