/* SPDX-License-Identifier: MIT */
/* YUV4MPEG2 video: a header, then each frame's marker and its planes. */

#include "formats/y4m.h"

#include <cmath>
#include <numeric>

#include <fmt/core.h>

namespace interline::formats {

std::string y4mHeader(unsigned width, unsigned height, double frameRate)
{
	/* Exact for the PAL and NTSC rates, and for whole seconds up to an hour's exposure. */
	const long ticks = frameRate >= 1 ? 1'800'000 : 1000;
	const long period = std::lround(ticks / frameRate);
	const long common = std::gcd(ticks, period);
	return fmt::format("YUV4MPEG2 W{} H{} F{}:{} Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n", width,
			   height, ticks / common, period / common);
}

} /* namespace interline::formats */
