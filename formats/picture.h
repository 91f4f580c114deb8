/* SPDX-License-Identifier: MIT */
/* Ordinary pictures, as 8-bit sRGB. */

#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace interline::formats {

struct Picture {
	unsigned width = 0;
	unsigned height = 0;
	std::vector<uint8_t> rgb;
};

/* Any file that readImage() reads, grey or colour, of any depth. Throws InputError. */
Picture readPicture(const std::filesystem::path &path);

} /* namespace interline::formats */
