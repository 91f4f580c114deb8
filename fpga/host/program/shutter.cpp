/* SPDX-License-Identifier: MIT */
/* Turns an exposure time into live parameters. */

#include <algorithm>
#include <functional>

#include "fpga/host/program/program.h"

namespace interline::fpga {

namespace {

/* `tail` counts only if every slot is used, since it moves the last. It may lengthen the line. */
ShutterPlan exposureOf(const Shutter &shutter, unsigned drains, unsigned tail, uint64_t extraLines)
{
	const bool movable = drains + 1 == shutter.afterDrains.size();
	const uint64_t extra = extraLines * shutter.lineClocks;
	const uint64_t base = movable ? shutter.shortest() + tail : shutter.afterDrains[drains];
	const unsigned lead = shutter.travel - std::min(tail, shutter.travel);
	const uint64_t longer = extra + lead + tail - shutter.travel;

	return { { drains, uint32_t(extraLines), lead, tail },
		 base + extra,
		 shutter.frameClocks + longer * shutter.exposuresPerFrame };
}

uint64_t distance(uint64_t a, uint64_t b)
{
	return a > b ? a - b : b - a;
}

ShutterPlan nearer(uint64_t clocks, const ShutterPlan &a, const ShutterPlan &b)
{
	return distance(a.clocks, clocks) <= distance(b.clocks, clocks) ? a : b;
}

/* Begins at the movable slot, which alone comes after the wait for a trigger. */
ShutterPlan fromLastSlot(const Shutter &shutter, uint64_t clocks)
{
	const unsigned all = shutter.afterDrains.size() - 1;
	const uint64_t beyond = clocks - shutter.shortest();
	const unsigned tail = std::min<uint64_t>(beyond % shutter.lineClocks,
						 kParameterMasks[unsigned(Parameter::TailClocks)]);

	return exposureOf(shutter, all, tail, beyond / shutter.lineClocks);
}

} /* namespace */

uint64_t Shutter::shortest() const
{
	return afterDrains.back() - travel;
}

uint64_t Shutter::longestAtFullRate() const
{
	return afterDrains[minDrains];
}

ShutterPlan Shutter::plan(uint64_t clocks, bool triggered) const
{
	clocks = std::clamp(clocks, shortest(), std::max(longest, shortest()));
	if (triggered)
		return fromLastSlot(*this, clocks);
	if (clocks <= afterDrains.back())
		return exposureOf(*this, afterDrains.size() - 1, clocks - shortest(), 0);
	if (clocks >= longestAtFullRate())
		return exposureOf(*this, minDrains, travel,
				  (clocks - longestAtFullRate() + lineClocks / 2) / lineClocks);

	const unsigned shorter =
		std::ranges::lower_bound(afterDrains, clocks, std::greater()) - afterDrains.begin();
	return nearer(clocks, exposureOf(*this, shorter, travel, 0),
		      exposureOf(*this, shorter - 1, travel, 0));
}

} /* namespace interline::fpga */
