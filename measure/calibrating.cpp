/* SPDX-License-Identifier: MIT */
/* Making a calibration: its file, its colour matrix, and the frames that a camera gives for it. */

#include "measure/calibrating.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/error.h"
#include "base/quantity.h"
#include "formats/output_file.h"
#include "still/calibration/store.h"

namespace interline::measure {

namespace {

namespace fs = std::filesystem;

/* Shares of the level at which the sensor or the converter clips. */
constexpr double kWellExposed = 0.65;
constexpr double kClipped = 0.95;

double clipOf(const Shot &shot, const LinearImage &plane)
{
	return std::min(plane.whiteLevel,
			shot.source.saturation.value_or(INFINITY) * shot.scale * shot.dnPerValue);
}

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
				      { .kelvin = kelvin });
	if (task == Task::Colour)
		return camera.arrange(
			fmt::format("Colour: point the camera at a 24-patch chart, evenly lit at "
				    "{:g} K, with its greys at the bottom.",
				    kelvin),
			{ .subject = Lighting::Subject::Chart, .kelvin = kelvin });
	return camera.arrange(task == Task::Bias ? "Bias: cover the lens."
						 : "Dark: cover the lens. The sensor should be as "
						   "warm as it is in use.",
			      { .level = 0 });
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

		camera.startStill(mode, *exposure);
		const Shot first = camera.take();
		use(first);
		for (int64_t i = 1; i < request.frames.value_or(usualFrames(task, first.frameRate));
		     i++)
			use(camera.take());
	};
}

} /* namespace */

void Workpiece::open(const Shot &shot)
{
	const formats::Metadata &origin = shot.metadata;
	if (request_.place.empty() && origin.camera.empty())
		throw InputError("it names no camera to store the result for; give -o");

	const fs::path file =
		calibrationFile(request_.place.empty() ? calibrationFolder(origin.camera)
						       : fs::path(request_.place),
				origin.mode);
	calibration = { .file = file, .subject = StoredCalibration::Subject(shot) };
	if (std::error_code unreadable; fs::exists(file, unreadable))
		calibration = loadCalibration(file);
}

bool Workpiece::makeColour(const Masters::Frames &frames)
{
	constexpr double kSameLight = 100; /* kelvin */

	Stack stack;
	pipeline::Source source;
	frames([&](const Shot &shot) {
		LinearImage plane = corrected(shot, calibration.pattern);
		plane.whiteLevel = kClipped * clipOf(shot, plane);
		stack.add(plane);
		source = shot.source;
	});
	if (!stack.count())
		return false;

	const ChartFit fit = fitChart(stack.mean(), source.layout.mosaic, request_.corners,
				      request_.kelvin, source.colour);
	std::vector<ColourMatrix> &colour = calibration.colour;
	std::erase_if(colour, [&](const ColourMatrix &matrix) {
		return std::abs(matrix.kelvin - request_.kelvin) < kSameLight;
	});
	colour.push_back(fit.matrix);
	std::ranges::sort(colour, {}, &ColourMatrix::kelvin);
	remarks_ = fmt::format("The matrix fits the chart within {:.2f} % of white.\n",
			       100 * fit.error);
	return true;
}

void Workpiece::save() const
{
	formats::makeFolder(fs::absolute(calibration.file).parent_path());
	formats::writeFile(calibration.file, encodeCalibration(calibration));
}

std::string Workpiece::summary() const
{
	const pipeline::Calibration &pattern = calibration.pattern;
	std::string text = remarks_;
	for (const std::string &note : masters.notes())
		text += note + "\n";
	text += fmt::format("{}: {}\n", calibration.file, calibration.subject.text());
	const auto addPlane = [&](const char *name, const std::vector<float> &plane, double scale,
				  const char *unit) {
		if (plane.empty())
			return;
		const Spread spread = spreadOf(plane);
		text += fmt::format("  {:<8} median {:.2f} {}, spread {:.2f}\n", name,
				    scale * spread.median, unit, scale * spread.sigma);
	};
	addPlane(calibration.conditions.onlyExposure ? "dark" : "bias", pattern.bias, 1, "DN");
	addPlane("dark", pattern.dark, 1, "DN/s");
	addPlane("flat", pattern.flat, 100, "%");
	text += fmt::format("  defects  {} pixels\n", pattern.defects.size());
	if (const std::optional<double> gain = calibration.conditions.electronsPerDn)
		text += fmt::format("  gain     {:.3g} e-/DN\n", *gain);
	for (const ColourMatrix &matrix : calibration.colour)
		text += fmt::format("  colour   at {:g} K\n", matrix.kelvin);
	return text;
}

std::string calibrateCamera(GuidedCamera &camera, const Mode &mode,
			    const CalibrationRequest &request)
{
	const Shot blank = shotOf(camera.info(), mode);
	Workpiece work(request);
	work.open(blank);
	work.calibration.check(blank);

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
	make(Task::Flat, [&](const auto &frames) { return work.masters.makeFlat(frames); });
	make(Task::Defects, [&](const auto &frames) { return work.masters.makeDefects(frames); });
	make(Task::Colour, [&](const auto &frames) { return work.makeColour(frames); });
	return work.summary();
}

} /* namespace interline::measure */
