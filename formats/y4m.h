/* SPDX-License-Identifier: MIT */
/* YUV4MPEG2 video: a header, then each frame's marker and its planes. */

#pragma once

#include <string>
#include <string_view>

namespace interline::formats {

/* For 4:2:0 in limited range, with square pixels and centred chroma. */
std::string y4mHeader(unsigned width, unsigned height, double frameRate);

constexpr std::string_view kY4mFrameMarker = "FRAME\n";

} /* namespace interline::formats */
