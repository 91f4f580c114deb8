/* SPDX-License-Identifier: MIT */
/* A camera, and whoever sets its light: the user, or on the simulator the program itself. */

#include "camera/guided_camera.h"

#include <istream>
#include <ostream>

#include <fmt/core.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "camera/cooler/cooler.h"

namespace interline {

GuidedCamera::GuidedCamera(FrameSource &source, Surroundings *surroundings, std::istream &in,
			   std::ostream &out)
	: source_(source), surroundings_(surroundings), in_(in), out_(out)
{
	if (!info().adjustable)
		throw InputError("--board: a recording cannot be set up; give it as a FILE");
	interruption();
}

GuidedCamera::~GuidedCamera()
{
	source_.stop();
}

bool GuidedCamera::arrange(const std::string &request, const Lighting &lighting,
			   std::optional<double> celsius)
{
	source_.stop();
	if (surroundings_) {
		surroundings_->setLighting(lighting);
		if (celsius)
			surroundings_->setTemperature(*celsius);
		return true;
	}

	out_ << "\n" << request << "\nPress Enter to go on, or s and Enter to skip: " << std::flush;
	std::string answer;
	const bool answered = bool(std::getline(in_, answer));
	if (interruption())
		throw Interrupted();
	if (!answered)
		throw InputError("standard input has ended, but this step needs an answer");
	return !answer.starts_with('s') && !answer.starts_with('S');
}

void GuidedCamera::change(const std::string &request, const Lighting &lighting)
{
	if (surroundings_)
		surroundings_->setLighting(lighting);
	else
		tell(request);
}

void GuidedCamera::tell(const std::string &text)
{
	out_ << text << std::endl;
}

void GuidedCamera::cool(double setPoint)
{
	source_.stop();
	cooler()->hold(setPoint);
	const Progress progress(fmt::format("Cooling to {:g} C", setPoint), 0);
	if (!waitUntilSteady(*cooler(), interruption()))
		throw Interrupted();
}

void GuidedCamera::start(const Mode &mode, const ExposureRequest &settings,
			 const RunOptions &options)
{
	start(source_.compile(mode, options), settings);
}

void GuidedCamera::startStill(const Mode &mode, const ExposureRequest &settings)
{
	start(compileStill(source_, mode, settings.exposure), settings);
}

void GuidedCamera::start(const CompiledMode &compiled, const ExposureRequest &settings)
{
	source_.stop();
	mode_ = compiled.mode;
	exposure_ = settings.exposure;
	source_.start(compiled, settings);
}

void GuidedCamera::apply(const ExposureRequest &settings)
{
	exposure_ = settings.exposure;
	source_.apply(settings);
}

Shot GuidedCamera::take()
{
	std::optional<Progress> progress;
	if (exposure_ > 0)
		progress.emplace("Exposing", exposure_ * (mode_.interlaced() ? 2 : 1));

	const RawFrame *next = nextCurrent(source_, interruption());
	if (!next || interruption())
		throw Interrupted();
	Shot shot = shotOf(info(), mode_, *next);
	if (cooler())
		recordTemperature(cooler()->status(), shot.metadata);
	return shot;
}

} /* namespace interline */
