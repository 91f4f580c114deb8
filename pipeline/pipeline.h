/* SPDX-License-Identifier: MIT */
/* From raw fields to pictures. */

#pragma once

#include <memory>

#include "pipeline/image.h"
#include "pipeline/settings.h"
#include "pipeline/source.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

/* One stream. Only the constructor throws (InputError) or allocates. */
class Pipeline
{
public:
	/* Move a source with a large calibration in: each plane is freed once it is packed. */
	Pipeline(Source source, const Config &config);
	~Pipeline();

	Size size() const;

	/* Measures a frame and makes no picture. The result lasts until the next frame. */
	const Statistics &measure(const Frame &frame);

	/* Measures a frame and writes its picture, and nothing between its rows, to `image`. */
	const Statistics &process(const Frame &frame, const Controls &controls, const Image &image);

private:
	struct Parts;
	std::unique_ptr<Parts> parts_;
};

} /* namespace interline::pipeline */
