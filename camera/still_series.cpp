/* SPDX-License-Identifier: MIT */
/* The frames of one run as stills, with all that their headers tell. */

#include "camera/still_series.h"

#include "base/error.h"
#include "base/time.h"
#include "camera/cooler/cooler.h"

namespace interline {

Shot StillSeries::withConditions(const pipeline::Frame &frame) const
{
	Shot shot = shotOf(source_.info(), mode_, frame);
	shot.metadata.filter = filter_;
	if (Cooler *cooler = source_.cooler())
		recordTemperature(cooler->status(), shot.metadata);
	return shot;
}

void StillSeries::calibrate(Calibrations &calibrations, pipeline::Stages stages,
			    const ExposureRequest &settings)
{
	Shot expected =
		withConditions({ .exposure = settings.exposure, .analogueGain = settings.gain });
	correction_ = calibrations.load(expected, stages);
}

void StillSeries::inform(Calibrations &calibrations, const ExposureRequest &settings)
{
	try {
		calibrate(calibrations, {}, settings);
	} catch (const InputError &) {
		correction_.reset();
	}
}

pipeline::Source StillSeries::handOver()
{
	Shot blank = shotOf(source_.info(), mode_);
	if (correction_) {
		correction_->inform(blank);
		correction_->handOver(blank);
	}
	return std::move(blank.source);
}

Shot StillSeries::shot(const RawFrame &frame)
{
	Shot shot = withConditions(frame);
	shot.metadata.date = dateOf(frame);
	shot.metadata.frame = frame.sequence;
	if (correction_)
		correction_->inform(shot);

	/* A sensor file's volts for an electron are assumed, so they are true of the simulator
	 * alone. */
	if (source_.surroundings() && !shot.metadata.electronsPerDn)
		shot.metadata.electronsPerDn =
			shot.metadata.voltsPerDn.value_or(0) /
			source_.info().sensor.device.physics.voltsPerElectron;
	return shot;
}

/* A board stamps its frames by the monotonic clock. Any other clock is set by the first frame. */
std::string StillSeries::dateOf(const RawFrame &frame)
{
	using namespace std::chrono;

	if (!shift_) {
		const nanoseconds age = monotonicNow() - frame.timestamp;
		shift_ = abs(age) < minutes(1) ? 0ns : age;
	}
	return isoDate(wallClock_.at(frame.timestamp + *shift_ - toDuration(frame.exposure)));
}

} /* namespace interline */
