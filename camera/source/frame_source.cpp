/* SPDX-License-Identifier: MIT */
/* What all sources of frames share. */

#include "camera/source/frame_source.h"

#include <array>
#include <stdexcept>

#include "base/error.h"
#include "fpga/host/program/program.h"

namespace interline {

const char *Health::stateName() const
{
	constexpr std::array kNames = { "idle", "waiting", "streaming", "recovering", "failed" };
	return kNames[size_t(state)];
}

Mode forStill(const SourceInfo &info, const Mode &mode, double exposure)
{
	/* In seconds. Under this, neither the glow nor the second field's time matters. */
	constexpr double kLong = 1;
	if (exposure < kLong || !info.adjustable || (mode.still && info.mechanicalShutter))
		return mode;

	ModeName name = ModeName::parse(mode.name);
	name.readout.quiet = true;
	try {
		Mode quiet = findMode(info.sensor, name.text());
		const uint64_t shortest =
			fpga::compileChecked(info.sensor, quiet).shutter.shortest();
		if (shortest <= exposure * info.sensor.device.pixelClock)
			return quiet;
	} catch (const InputError &) {
		/* Not every mode that a file can state has a quiet form. */
	}
	return mode;
}

const RawFrame *nextCurrent(FrameSource &source, const Cancel &cancel)
{
	Wait result;
	do
		result = source.next(cancel);
	while (result == Wait::Frame && !source.frame().current);

	if (result == Wait::Failed)
		throw std::runtime_error(source.health().lastFault);

	return result == Wait::Frame ? &source.frame() : nullptr;
}

} /* namespace interline */
