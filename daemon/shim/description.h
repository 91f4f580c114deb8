/* SPDX-License-Identifier: MIT */
/* All that the kernel is told of a camera. */

#pragma once

#include <span>

#include "daemon/shim/offers.h"
#include "daemon/shim/shim.h"
#include "kernel/uapi/interline.h"

namespace interline::shim {

/* Throws InputError for an unknown mode, and for a sensor beyond the kernel's limits. */
interline_description describeCamera(const SourceInfo &info, std::span<const ModeInfo> modes,
				     std::span<const Offer> offers, const ShimOptions &options);

} /* namespace interline::shim */
