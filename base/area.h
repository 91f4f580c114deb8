/* SPDX-License-Identifier: MIT */
/* A rectangle of pixels: a window on the sensor, or a part of an image. */

#pragma once

namespace interline {

/* In pixels, from the top left corner. */
struct Area {
	unsigned x = 0;
	unsigned y = 0;
	unsigned width = 0;
	unsigned height = 0;

	bool operator==(const Area &) const = default;
};

} /* namespace interline */
