/* SPDX-License-Identifier: MIT */
/* What all sources of frames share. */

#include "camera/source/frame_source.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "base/error.h"

namespace interline {

const char *Health::stateName() const
{
	constexpr std::array kNames = { "idle", "waiting", "streaming", "recovering", "failed" };
	return kNames[size_t(state)];
}

void refuseOtherReadout(const Sensor &recorded, const ModeName &wanted)
{
	throw InputError("the recording was read out as " + recorded.modes[0].name +
			 ", and cannot be replayed as " + wanted.text());
}

/* Its own modes were checked by whoever opened the board, and a recording's need not be. */
CompiledMode FrameSource::compile(const Mode &mode, const RunOptions &options) const
{
	const Sensor &sensor = info().sensor;
	const bool own = std::ranges::count(sensor.modes, mode.name, &Mode::name);
	if (!own && !info().adjustable)
		refuseOtherReadout(sensor, mode.id());
	const bool shutter = options.mechanicalShutter && info().mechanicalShutter;
	return { mode, options,
		 (own ? fpga::compile : fpga::compileChecked)(sensor, mode, { shutter }) };
}

CompiledMode compileStill(const FrameSource &source, const Mode &mode, double exposure)
{
	/* In seconds. Under this, neither the glow nor the second field's time matters. */
	constexpr double kLong = 1;

	const SourceInfo &info = source.info();
	if (exposure < kLong || !info.adjustable || (mode.still && info.mechanicalShutter))
		return source.compile(mode);

	ModeName name = mode.id();
	name.readout.quiet = true;
	try {
		CompiledMode quiet = source.compile(findMode(info.sensor, name));
		if (quiet.program.shutter.shortest() <= exposure * info.sensor.device.pixelClock)
			return quiet;
	} catch (const InputError &) {
		/* Not every mode that a file can state has a quiet form. */
	}
	return source.compile(mode);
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
