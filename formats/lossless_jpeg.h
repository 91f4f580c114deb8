/* SPDX-License-Identifier: MIT */
/* Lossless JPEG (ITU-T T.81, annex H), as DNG uses it. libjpeg-turbo 2 has none. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace interline::formats {

/* The first `count` samples, with components interleaved. Throws InputError. */
std::vector<uint16_t> decodeLosslessJpeg(std::string_view bytes, size_t count);

} /* namespace interline::formats */
