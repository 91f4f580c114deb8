/* SPDX-License-Identifier: MIT */
/* The white balance that makes an area of a picture white. */

#pragma once

#include "pipeline/output/route.h"
#include "pipeline/stages/front_end.h"

namespace interline::pipeline {

/* Throws InputError if it is empty, or not all within the picture. */
void checkArea(const Rectangle &area, Size picture);

/* For Pipeline::whiteIn(), of the frame that `context` has measured. */
WhiteBalance whiteOfArea(const Context &context, const FrontEnd &frontEnd, const Route &route,
			 const Rectangle &area);

} /* namespace interline::pipeline */
