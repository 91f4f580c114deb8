/* SPDX-License-Identifier: MIT */
/* A frame's samples, and ever coarser pictures of them that show no mosaic and no hot pixels. */

#pragma once

#include <cstdint>
#include <vector>

#include "sensor_db/frame_layout.h"

namespace interline::web {

/* The picture after CDS. Levels are in DN. */
struct Plate {
	int width() const { return layout.width(); }
	int height() const { return layout.height(); }
	const uint16_t *row(int y) const { return samples + size_t(y) * width(); }

	const FrameLayout &layout;
	const uint16_t *samples;
	double black;
	double saturation;
};

/* Mean levels of squares of samples. */
struct Cells {
	const float *row(int y) const { return &levels[size_t(y) * width]; }
	float at(int x, int y) const { return row(y)[x]; }

	int side = 0; /* in samples */
	int width = 0;
	int height = 0;
	float noise = 0; /* DN rms */
	std::vector<float> levels;
};

/* Each has cells twice as wide as the one before. It is empty for a tiny picture. */
using Pyramid = std::vector<Cells>;

/* Reuses the memory of the last frame's. */
void buildPyramid(const Plate &plate, Pyramid &pyramid);

} /* namespace interline::web */
