/* SPDX-License-Identifier: MIT */
/* What all sources of frames share. */

#include "camera/source/frame_source.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"

namespace interline {

namespace {

[[noreturn]] void refuseFixed(const SourceInfo &info, std::string_view limit)
{
	throw InputError(fmt::format("the camera {} {}", quote(info.name), limit));
}

} /* namespace */

const char *Health::stateName() const
{
	constexpr std::array kNames = { "idle", "waiting", "streaming", "recovering", "failed" };
	return kNames[size_t(state)];
}

ExposureRequest bounded(ExposureRequest settings)
{
	/* In this order, a NaN becomes the lower bound. */
	settings.exposure = std::min(std::max(0.0, settings.exposure), kMaxExposure);
	settings.gain = std::min(std::max(1.0, settings.gain), kMaxGain);
	for (double *time : { &settings.strobe.delay, &settings.strobe.width })
		*time = std::min(std::max(0.0, *time), kLongestStrobe);
	return settings;
}

void checkReadout(const SourceInfo &info, const Readout &readout)
{
	if (!info.fixedTiming)
		return;

	const unsigned bin = info.fixedTiming->bin;
	if (readout.binned() && (readout.binX != bin || readout.binY != bin))
		refuseFixed(info, fmt::format("bins only {0}x{0}", bin));
	if (readout.binned() && readout.window &&
	    (readout.window->x % bin || readout.window->y % bin))
		refuseFixed(
			info,
			fmt::format("bins only a window whose corner is at a multiple of {}", bin));
	if (readout.slow > 1)
		refuseFixed(info, "has no slow scan");
	if (readout.rate)
		refuseFixed(info, "keeps no frame rate");
	if (readout.quiet)
		refuseFixed(info, "has no quiet mode: it switches its amplifier off by itself");
}

void checkTrigger(const SourceInfo &info, const ExposureRequest &settings)
{
	if (settings.triggered() && info.fixedTiming)
		refuseFixed(info, "has no trigger input");
	if (settings.strobe != Strobe{} && info.fixedTiming)
		refuseFixed(info, "has no strobe output");
	if (settings.strobe != bounded(settings).strobe)
		throw InputError(fmt::format("the strobe's delay and width go from 0 to {} s",
					     kLongestStrobe));
}

pipeline::AutoExposure::Limits exposureLimits(const SourceInfo &info, const CompiledMode &compiled)
{
	/* Such a camera does not expose while it reads, so any time slows it. */
	constexpr double kLongestFixed = 1;

	if (const std::optional<FixedTiming> fixed = info.fixedTiming) {
		const auto nearest = [shortest = fixed->shortestExposure,
				      step = fixed->exposureStep](double time) {
			return shortest +
			       step * std::max(std::round((time - shortest) / step), 0.0);
		};
		return { nearest(0), kLongestFixed, 1, nearest };
	}

	const fpga::Shutter &shutter = compiled.program.shutter;
	const double clock = info.sensor.device.pixelClock;
	return { shutter.shortest() / clock, shutter.longestAtFullRate() / clock, 1,
		 [=](double time) {
			 return shutter.plan(std::llround(time * clock)).clocks / clock;
		 } };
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
	if (info().fixedTiming) {
		checkReadout(info(), mode.readout);
		if (!options.readout)
			refuseFixed(info(), "cannot leave its photodiodes unread");
		return { mode, options, {} };
	}

	const bool shutter = options.mechanicalShutter && info().mechanicalShutter;
	return { mode, options,
		 (own ? fpga::compile : fpga::compileChecked)(sensor, mode, { shutter }) };
}

CompiledMode compileStill(const FrameSource &source, const Mode &mode, double exposure)
{
	/* In seconds. Under this, neither the glow nor the second field's time matters. */
	constexpr double kLong = 1;

	const SourceInfo &info = source.info();
	if (exposure < kLong || !info.adjustable || info.fixedTiming ||
	    (mode.still && info.mechanicalShutter))
		return source.compile(mode);

	ModeName name = mode.id();
	name.readout.quiet = true;
	try {
		CompiledMode quiet = source.compile(findMode(info.sensor, name));
		if (exposureLimits(info, quiet).minTime <= exposure)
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
