/* SPDX-License-Identifier: MIT */
/* The datasheets' test procedures: which light, which shutter, how many frames. */

#include "measure/procedure.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "base/log.h"
#include "base/quantity.h"
#include "formats/destination.h"
#include "measure/formulas.h"
#include "still/files/recording.h"

namespace interline::measure {

namespace {

using Subject = Lighting::Subject;

/* A block of the screen averages hundreds of samples, so a pair is enough. */
constexpr unsigned kFrames = 2;
/* As near as a hand sets an iris. The formulas divide by the true level. */
constexpr double kLevelTolerance = 0.05;
/* The datasheets test with the substrate's bias control off, which goes with the shutter. */
constexpr RunOptions kUnshuttered{ .mechanicalShutter = false };

double levelOf(const Shot &shot)
{
	Screen screen(shot.source.layout);
	screen.add(linearImageOf(shot), shot.metadata.voltsPerDn.value_or(0));
	return screen.level();
}

class Procedure
{
public:
	Procedure(GuidedCamera &camera, std::filesystem::path folder)
		: camera_(camera), sensor_(camera.info().sensor),
		  datasheet_(sensor_.device.characteristics), folder_(std::move(folder))
	{
	}

	void run(Step step, const Mode &mode);

	Evidence evidence;

private:
	void dispatch();
	void keep(const Shot &shot);
	void keepNext(unsigned count);
	void keepFrames(double exposure, const RunOptions &options = {}, unsigned count = kFrames);
	bool setLevel(const std::string &request, Lighting &lighting, double Lighting::*control);
	bool arrangeLight(const std::string &request, double factor,
			  Subject subject = Subject::White, double celsius = 25);
	void uniform();
	void transfer();
	void throughFilter(Subject subject);
	void lag();

	GuidedCamera &camera_;
	const Sensor &sensor_;
	const Characteristics &datasheet_;
	std::filesystem::path folder_;
	/* For each mode, the light that gives the test level. */
	std::map<std::string, Lighting> testLight_;

	Step step_ = Step::Bias;
	const Mode *mode_ = nullptr;
	double accumulation_ = 0;
	std::optional<formats::Destination> file_;
	std::optional<RecordingWriter> recording_;
};

void Procedure::run(Step step, const Mode &mode)
{
	if (camera_.info().fixedTiming && (step == Step::Smear || step == Step::Lag))
		return camera_.tell(
			fmt::format("This camera's firmware cannot do the {} test.", nameOf(step)));

	step_ = step;
	mode_ = &mode;
	accumulation_ = accumulationTime(sensor_, mode);
	if (!folder_.empty()) {
		const auto path = folder_ / fmt::format("{}.{}.ilraw", nameOf(step), mode.name);
		if (std::error_code absent; std::filesystem::exists(path, absent))
			log::warning("replacing the earlier " + path.string());
		file_.emplace(path, false);
		recording_.emplace(camera_.info(), mode,
				   [this](auto bytes) { file_->file().write(bytes); });
	}
	dispatch();
	if (file_)
		file_->finish();
}

void Procedure::dispatch()
{
	const std::string heat = fmt::format("{:g} degrees Celsius", datasheet_.darkTemperature);
	switch (step_) {
	case Step::Bias:
		if (camera_.arrange(
			    "Bias: cover the lens. The sensor should be at 25 degrees Celsius.",
			    { .level = 0 }))
			keepFrames(0);
		break;
	case Step::Sensitivity:
		if (camera_.arrange(
			    "Sensitivity: set standard imaging condition I. That is an even "
			    "3200 K source of 706 cd/m2, through a 1 mm CM500S infrared "
			    "filter and a lens at F5.6.",
			    {}))
			keepFrames(datasheet_.sensitivityShutter);
		break;
	case Step::Uniform:
		return uniform();
	case Step::Transfer:
		return transfer();
	case Step::Red:
		return throughFilter(Subject::Red);
	case Step::Green:
		return throughFilter(Subject::Green);
	case Step::Blue:
		return throughFilter(Subject::Blue);
	case Step::Smear:
		if (arrangeLight("Smear: with no colour filter and the lens at F5.6 to F8, set",
				 datasheet_.smearFactor))
			keepFrames(accumulation_, { .mechanicalShutter = false, .readout = false });
		break;
	case Step::Lag:
		return lag();
	case Step::Saturation:
		if (arrangeLight("Saturation: bring the sensor to " + heat + ", and set",
				 datasheet_.saturationFactor, Subject::White,
				 datasheet_.darkTemperature))
			keepFrames(accumulation_, kUnshuttered, 1);
		break;
	case Step::Dark:
		if (camera_.arrange("Dark signal: cover the lens, with the sensor at " + heat + ".",
				    { .level = 0 }, datasheet_.darkTemperature))
			keepFrames(datasheet_.darkAccumulation, kUnshuttered, 2 * kFrames);
		break;
	}
}

void Procedure::keep(const Shot &shot)
{
	evidence.add(step_, shot);
	if (file_) {
		recording_->write(camera_.frame());
		file_->endFrame();
	}
}

void Procedure::keepNext(unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		keep(camera_.take());
}

void Procedure::keepFrames(double exposure, const RunOptions &options, unsigned count)
{
	camera_.start(*mode_, { .exposure = exposure }, options);
	keepNext(count);
}

/* Has `control` changed until the frames show the test level, and leaves the camera running. */
bool Procedure::setLevel(const std::string &request, Lighting &lighting, double Lighting::*control)
{
	constexpr unsigned kMostTries = 20;
	/* A black frame says nothing of how much light is missing. */
	constexpr double kLargestChange = 100;

	const bool flashed = control == &Lighting::flash;
	const std::string wanted = formatQuantity(datasheet_.testLevel, Unit::Volt);
	std::string advice = fmt::format("{} It is to give a signal of {} in mode {}.", request,
					 wanted, mode_->name);
	for (unsigned tries = 0; tries < kMostTries && camera_.arrange(advice, lighting); tries++) {
		camera_.start(*mode_, { .exposure = accumulation_ },
			      flashed ? kUnshuttered : RunOptions{});
		const double level = levelOf(camera_.take());
		if (std::abs(level / datasheet_.testLevel - 1) <= kLevelTolerance)
			return true;

		const double change = datasheet_.testLevel /
				      std::max(level, datasheet_.testLevel / kLargestChange);
		lighting.*control *= change;
		advice = fmt::format("The signal is {:.0f} mV, not {}. Make the light {:.3g} times "
				     "as strong ({:+.1f} stops).",
				     1000 * level, wanted, change, std::log2(change));
	}
	return false;
}

/* The request goes on with the strength of the light. */
bool Procedure::arrangeLight(const std::string &request, double factor, Subject subject,
			     double celsius)
{
	if (!testLight_.contains(mode_->name))
		return false;

	Lighting lighting = testLight_[mode_->name];
	lighting.level *= factor;
	lighting.subject = subject;
	const std::string times = factor == 1 ? "" : fmt::format("{:g} times ", factor);
	return camera_.arrange(fmt::format("{} {}the light that gave {} in mode {}.", request,
					   times, formatQuantity(datasheet_.testLevel, Unit::Volt),
					   mode_->name),
			       lighting, celsius);
}

void Procedure::uniform()
{
	/* The first guess is for a sensor that is as the datasheet says. */
	Lighting lighting;
	if (const auto found = datasheet_.items.find("sensitivity");
	    found != datasheet_.items.end())
		lighting.level = datasheet_.testLevel / found->second.nominal() *
				 datasheet_.accumulation / accumulation_;
	if (!setLevel(
		    "Test level: set standard imaging condition II, and note the setting. That is "
		    "a 3200 K source, even within 2 %, through the infrared filter.",
		    lighting, &Lighting::level))
		return;

	testLight_[mode_->name] = lighting;
	keepNext(kFrames);
}

/* Close steps near saturation, where the curve bends, and wide ones below. */
void Procedure::transfer()
{
	constexpr double kShares[] = { 0.05, 0.15, 0.4, 1, 1.6, 2.3, 3.2, 4.5, 6.3, 9, 13, 18, 26 };

	if (!arrangeLight("Photon transfer: set", 1))
		return;
	camera_.start(*mode_, { .exposure = kShares[0] * accumulation_ });
	for (const double share : kShares) {
		if (evidence.transfer().saturated())
			break;
		camera_.apply({ .exposure = share * accumulation_ });
		keepNext(2);
	}
}

void Procedure::throughFilter(Subject subject)
{
	if (!arrangeLight(
		    fmt::format("Line crawl and flicker: put a {} filter into", nameOf(step_)), 1,
		    subject))
		return;

	/* The very first field lacks the lag of one before it, which would pass for flicker. */
	camera_.start(*mode_, { .exposure = accumulation_ });
	camera_.take();
	keepNext(kFrames);
}

/* No substrate pulse may drain what is left, and no frame after the last flash be lost. */
void Procedure::lag()
{
	/* The formula needs the residual frame, and a later one for the level without it. */
	constexpr unsigned kAfterFlashes = 3;
	/* The flashes may end within a frame of several fields, which is then kept too. */
	constexpr double kFlashedShare = 0.75;
	/* Seconds for a person to reach the switch. */
	constexpr double kLongestWait = 120;

	Lighting lighting{ .level = 0, .flash = accumulation_ };
	if (const auto found = testLight_.find(mode_->name); found != testLight_.end())
		lighting.flash *= found->second.level;
	if (!setLevel("Lag: light the sensor only by a flash on the strobe output.", lighting,
		      &Lighting::flash))
		return;

	keepNext(1);
	camera_.change("Now switch the flash off.", { .level = 0 });
	for (unsigned frames = 0, dark = 0; dark < kAfterFlashes; frames++) {
		const uint32_t due = camera_.frame().sequence + 1;
		const Shot shot = camera_.take();
		const double share = levelOf(shot) / datasheet_.testLevel;
		if (share < kFlashedShare) {
			if (camera_.frame().sequence != due)
				return camera_.tell("A frame was lost, so lag is not measured.");
			keep(shot);
			dark += share < kUnflashedShare;
		} else if (frames * accumulation_ > kLongestWait) {
			return camera_.tell("The flashes go on, so lag is not measured.");
		}
	}
}

} /* namespace */

Evidence gatherEvidence(GuidedCamera &camera, const Plan &plan, const std::filesystem::path &folder)
{
	Procedure procedure(camera, folder);
	for (const auto &[step, name] : plan)
		procedure.run(step, findMode(camera.info().sensor, name));
	return std::move(procedure.evidence);
}

} /* namespace interline::measure */
