/* SPDX-License-Identifier: MIT */
/* How each firmware times an exposure. */

#include "camera/cam86/firmware.h"

#include <algorithm>
#include <cmath>

namespace interline::cam86 {

ExposurePlan Firmware::plan(double seconds) const
{
	const auto afterWait = [&](unsigned count) {
		return (count - allowance) * tick + clearing;
	};

	if (seconds > afterWait(longestTimed + 1)) {
		const unsigned count = longestTimed + 1;
		return { count, seconds, lead + (waitsPastTimed ? afterWait(count) : clearing),
			 true };
	}

	const double ticks = std::max(std::round((seconds - shortest) / tick), 0.0);
	if (ticks <= longestShort) {
		const double exposure = shortest + ticks * tick;
		return { unsigned(ticks), exposure, lead + clearing + exposure, false };
	}

	const unsigned count =
		std::clamp<long>(std::lround((seconds - clearing) / tick) + allowance,
				 longestShort + 1, longestTimed);
	return { count, afterWait(count), lead + afterWait(count), false };
}

} /* namespace interline::cam86 */
