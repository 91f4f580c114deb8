/* SPDX-License-Identifier: MIT */
/* Making a calibration from the frames that a camera gives for it. */

#include "measure/calibrating.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "camera/cooler/cooler.h"

namespace interline::measure {

namespace {

/* Of the level at which the sensor or the converter clips. */
constexpr double kWellExposed = 0.65;

/* A flat's shot noise is about as large as the pattern, and only hundreds average it away. */
int64_t usualFrames(Task task, double frameRate)
{
	constexpr double kFlatSeconds = 60;

	if (task == Task::Flat)
		return std::clamp(std::lround(kFlatSeconds * frameRate), 16L, 600L);
	return task == Task::Colour ? 4 : task == Task::Bias ? 128 : 64;
}

bool arrange(GuidedCamera &camera, Task task, double kelvin)
{
	if (task == Task::Flat)
		return camera.arrange("Flat: point the camera at an evenly lit, blank surface.",
				      { .kelvin = kelvin }, std::nullopt);
	if (task == Task::Colour)
		return camera.arrange(
			fmt::format("Colour: point the camera at a 24-patch chart, evenly lit at "
				    "{:g} K, with its greys at the bottom.",
				    kelvin),
			{ .subject = Lighting::Subject::Chart, .kelvin = kelvin }, std::nullopt);
	return camera.arrange(task == Task::Bias ? "Bias: cover the lens."
						 : "Dark: cover the lens. The sensor should be as "
						   "warm as it is in use.",
			      { .level = 0 }, std::nullopt);
}

/* That at which the brightest hundredth of the picture is well exposed. */
double findExposure(GuidedCamera &camera, const Mode &mode)
{
	constexpr unsigned kMostTries = 8;
	constexpr double kLongest = 30;

	ExposureRequest settings;
	camera.start(mode, settings);
	for (unsigned tries = 0; tries < kMostTries; tries++) {
		const Shot shot = camera.take();
		LinearImage plane = linearImageOf(shot);
		const double share = quantile(std::span(plane.samples), 0.99) / clipOf(shot, plane);
		if (std::abs(share - kWellExposed) < 0.1)
			return shot.frame.exposure;

		const double change =
			share > kClipped ? 0.25 : kWellExposed / std::max(share, 0.02);
		settings.exposure = std::min(shot.frame.exposure * change, kLongest);
		camera.apply(settings);
	}
	throw std::runtime_error("no exposure suits this light; change it, or give --exposure");
}

/* None, if the user skips the step. */
Masters::Frames framesFrom(GuidedCamera &camera, const Mode &mode, Task task,
			   const CalibrationRequest &request)
{
	constexpr double kDarkExposure = 1;

	return [&, task](const Masters::Use &use) {
		if (!arrange(camera, task, request.kelvin))
			return;

		std::optional<double> exposure = request.exposure;
		if (task == Task::Bias)
			exposure = 0;
		else if (task == Task::Dark || task == Task::Defects)
			exposure = exposure.value_or(kDarkExposure);
		else if (!exposure || request.task == Task::All)
			exposure = findExposure(camera, mode);

		/* The light for a flat was found at a gain of 1. */
		const bool lit = task == Task::Flat || task == Task::Colour;
		camera.startStill(mode, { *exposure, lit ? 1 : request.gain });
		Shot first = camera.take();
		first.metadata.filter = request.filter;
		use(first);
		for (int64_t i = 1; i < request.frames.value_or(usualFrames(task, first.frameRate));
		     i++)
			use(camera.take());
	};
}

/* What its frames will be like. Only a frame shows how much of a gain is analogue. */
Shot expectedShot(GuidedCamera &camera, const Mode &mode, const CalibrationRequest &request)
{
	pipeline::Frame settings;
	if (request.gain != 1) {
		camera.start(mode, { 0, request.gain });
		settings.analogueGain = camera.take().frame.analogueGain;
	}

	Shot shot = shotOf(camera.info(), mode, settings);
	shot.metadata.filter = request.filter;
	shot.metadata.temperature = request.setPoint;
	if (!request.setPoint && camera.cooler())
		shot.metadata.temperature = camera.cooler()->status().temperature;
	return shot;
}

} /* namespace */

std::string calibrateCamera(GuidedCamera &camera, const Mode &mode,
			    const CalibrationRequest &request)
{
	const Shot blank = expectedShot(camera, mode, request);
	Workpiece work(request);
	work.open(blank, request.task == Task::Dark || request.task == Task::All);
	work.calibration.check(blank);
	if (request.setPoint)
		camera.cool(*request.setPoint);

	/* A run takes minutes, so each part is saved as soon as it is made. */
	const bool all = request.task == Task::All;
	const auto make = [&](Task task, const std::function<bool(const Masters::Frames &)> &from) {
		if ((task != request.task && !(all && task <= Task::Flat)) ||
		    !from(framesFrom(camera, mode, task, request)))
			return;
		if (all)
			work.masters.renewDefects();
		work.save();
	};
	make(Task::Bias, [&](const auto &frames) { return work.masters.makeBias(frames); });
	make(Task::Dark, [&](const auto &frames) { return work.masters.makeDark(frames, false); });
	make(Task::Flat, [&](const auto &frames) {
		return work.masters.makeFlat(frames, work.homeOfFlat(blank));
	});
	make(Task::Defects, [&](const auto &frames) { return work.masters.makeDefects(frames); });
	make(Task::Colour, [&](const auto &frames) { return work.makeColour(frames); });
	return work.summary();
}

} /* namespace interline::measure */
