/* SPDX-License-Identifier: MIT */
/* A mosaic that was worked on as floats, made into a frame again for the rest of the pipeline. */

#pragma once

#include "still/files/field_store.h"
#include "still/linear_frame.h"

namespace interline {

class PlaneShot
{
public:
	/* `like` has the plane's lines, mosaic and colours. */
	PlaneShot(const Shot &like, const LinearFrame &plane);
	PlaneShot(const PlaneShot &) = delete;
	PlaneShot &operator=(const PlaneShot &) = delete;

	pipeline::Source source;
	Shot shot;

private:
	FieldStore fields_;
};

} /* namespace interline */
