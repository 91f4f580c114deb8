/* SPDX-License-Identifier: MIT */
/* From the camera's frames to the files of 'interline capture'. */

#include "cli/capture/writer.h"

#include <algorithm>
#include <set>

#include "base/log.h"
#include "camera/cooler/cooler.h"
#include "cli/frames/picture_options.h"
#include "still/develop/linear_output.h"
#include "still/develop/white.h"

namespace interline::cli {

using formats::FileType;

Writer::Writer(const Arguments &arguments, const Plan &plan, FrameSource &source, const Mode &mode)
	: arguments_(arguments), plan_(plan), source_(source), mode_(mode),
	  destination_(arguments.text("--output"), plan.several(), plan.fileType,
		       formats::Destination::Earlier::Continue,
		       tiffOptionsFrom(arguments, plan.fileType,
				       plan.mostFrames(1 / shotOf(source.info(), mode).frameRate))),
	  series_(source, mode, arguments.text("--filter"))
{
}

void Writer::loadCorrection(Calibrations &calibrations, double exposure)
{
	series_.calibrate(calibrations, plan_.linear ? kCorrectingStages : pipeline::Stages::all(),
			  { exposure, plan_.controls.exposure.gain.value_or(1) });
}

pipeline::Source Writer::calibrate()
{
	const bool applied = plan_.linear ||
			     !(isRawStill(plan_.fileType) || plan_.fileType == FileType::Recording);
	std::set<double> exposures(plan_.exposures.begin(), plan_.exposures.end());
	if (exposures.empty())
		exposures = { 0 };

	/* Each is tried before the first is taken. The longest comes last, and its darks stay. */
	calibrations_.emplace(arguments_.text("--calibration"));
	std::set<std::string> said;
	for (const double exposure : exposures) {
		loadCorrection(*calibrations_, exposure);
		const Correction *correction = series_.correction();
		std::vector<std::string> notes =
			correction ? correction->warnings : std::vector<std::string>{};
		if (correction && applied && calibrations_->chooses() &&
		    !correction->sources.empty())
			notes.insert(notes.begin(), correction->sources);
		for (const std::string &note : notes)
			if (said.insert(note).second)
				log::warning(note);
	}
	if (!plan_.linear || exposures.size() == 1)
		calibrations_.reset();

	const Correction *correction = series_.correction();
	if (plan_.linear)
		return describe(source_.info(), mode_);
	if (applied && correction && !correction->suits(*exposures.begin()))
		arguments_.fail("--exposure", "the calibration's darks have no bias, and so cannot "
					      "be scaled to a list");
	return series_.handOver();
}

pipeline::WhiteBalance Writer::flatWhite() const
{
	Calibrations calibrations(arguments_.text("--calibration"));
	const pipeline::AutoExposure::Options &wanted = plan_.controls.exposure;
	Shot expected = shotOf(
		source_.info(), mode_,
		{ .exposure = wanted.time.value_or(0), .analogueGain = wanted.gain.value_or(1) });
	expected.metadata.filter = arguments_.text("--filter");
	return lightOfFlat(std::move(expected), calibrations);
}

void Writer::write(Camera &camera)
{
	if (plan_.fileType == FileType::Recording) {
		if (!recording_)
			recording_.emplace(source_.info(), mode_, [this](auto bytes) {
				destination_.file().write(bytes);
			});
		recording_->write(camera.frame());
		camera.skip();
	} else if (writesRawStills()) {
		writeRaw(camera);
	} else {
		writePicture(camera);
	}
	destination_.endFrame();
}

Shot Writer::stillOf(const RawFrame &frame)
{
	Shot shot = series_.shot(frame);
	shot.metadata.type = plan_.frameType.keyword;
	shot.metadata.object = arguments_.text("--object");
	shot.metadata.observer = arguments_.text("--observer");
	if (arguments_.has("--temperature")) {
		const CoolerStatus status = source_.cooler()->status();
		if (status.state != CoolerStatus::State::Steady)
			log::warning("the cooler is at " + status.text());
	}
	return shot;
}

void Writer::writeRaw(const Camera &camera)
{
	if (calibrations_)
		loadCorrection(*calibrations_, plan_.exposures[frames() % plan_.round()]);

	const Shot shot = stillOf(camera.frame());
	if (plan_.linear)
		destination_.write(finishedFrame(shot, series_.correction()));
	else if (arguments_.has("--no-overscan"))
		destination_.write(finishedFrame(shot, nullptr));
	else
		writeRawStill(shot, camera.whiteBalance(), destination_);
}

void Writer::writePicture(Camera &camera)
{
	const bool described = plan_.fileType == FileType::Tiff;
	const Shot shot =
		described ? stillOf(camera.frame()) : shotOf(source_.info(), mode_, camera.frame());
	writeRendering({ plan_.look.config.format, camera.size(), shot.frameRate, 1,
			 [&](const pipeline::Image &image) { camera.render(image); },
			 described ? conditionsOf(shot, camera.scale()) : formats::Metadata{} },
		       destination_);
}

} /* namespace interline::cli */
