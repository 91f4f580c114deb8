/* SPDX-License-Identifier: MIT */
/* The frames that a plan asks for, out of one run of the camera. */

#include "cli/capture/series.h"

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/time.h"
#include "still/develop/white.h"

namespace interline::cli {

namespace {

/* It takes about one. */
constexpr double kClearingFrames = 1.25;

} /* namespace */

Series::Series(const Plan &plan, FrameSource &source, Camera &camera, bool alike)
	: plan_(plan), source_(source), camera_(camera),
	  alike_(alike && plan.several() && source.info().adjustable), controls_(plan.controls),
	  schedule_(plan.interval, plan.duration)
{
}

void Series::setWhite(const pipeline::WhiteBalance &light)
{
	controls_.autoWhiteBalance = false;
	controls_.picture.whiteBalance = light;
	camera_.setControls(controls_);
}

/* Nothing waits for a trigger, or for a second long exposure, just to let the loops settle. */
bool Series::start(const CompiledMode &compiled)
{
	if (!plan_.manual())
		controls_.trigger = Trigger::None;
	camera_.setControls(controls_);
	interruption();
	missedBefore_ = camera_.health().missedTriggers;
	camera_.start(compiled, plan_.look.config);
	readoutPeriod_ = 1 / shotOf(camera_.info(), compiled.mode).frameRate;

	const ExposureRequest initial = camera_.request();
	if (!plan_.manual() && !settle())
		return false;
	if (plan_.triggered())
		arm();

	/* The rest of a stack will have what the loop has made of this frame. */
	const bool inHand = !plan_.manual() && !plan_.triggered() &&
			    (!alike_ || (camera_.frame().current && camera_.request() == initial));
	if (inHand) {
		schedule_.begin(exposureStart());
		count();
		return true;
	}
	if (!next())
		return false;

	if (plan_.manual()) {
		camera_.skip();
		takeWhite(!plan_.triggered() && camera_.frame().exposure < 1);
	}
	return true;
}

/* The right exposure depends on the white, and an area shows its white only once it is exposed. */
bool Series::settle()
{
	if (!accept(camera_.settle(interruption())))
		return false;
	if (!plan_.look.whiteArea)
		return true;

	const bool quick = camera_.frame().exposure < 1 && camera_.info().adjustable;
	takeWhite(quick || !camera_.info().adjustable);
	return !quick || accept(camera_.settle(interruption()));
}

/* A frame that cannot soon be had again is not lost for the sake of its colours. */
void Series::takeWhite(bool repeatable)
{
	if (!plan_.look.whiteArea)
		return;
	try {
		setWhite(camera_.whiteIn(plan_.look.whiteArea));
		log::warning(howToRepeat(camera_.whiteBalance()));
	} catch (const InputError &error) {
		if (repeatable)
			throw;
		log::warning(fmt::format("{}, so the white balance is automatic", error.what()));
	}
}

/* From here on the frames wait for their triggers, and an automatic exposure is held. */
void Series::arm()
{
	if (!plan_.manual()) {
		const RawFrame &frame = camera_.frame();
		controls_.exposure.time = frame.exposure;
		controls_.exposure.gain = frame.analogueGain * frame.digitalGain;
		controls_.trigger = plan_.controls.trigger;
		camera_.setControls(controls_);
	}
	triggers_.emplace(source_);
}

bool Series::next()
{
	if (taken_ == plan_.frames)
		return false;
	const std::optional<double> due = schedule_.due();
	over_ = startsRound() && due && !schedule_.allows(*due);
	if (over_)
		return false;

	if (plan_.round() > 1 && taken_) {
		controls_.exposure.time = plan_.exposures[taken_ % plan_.round()];
		camera_.setControls(controls_);
	}
	if (triggers_)
		triggers_->endAt(startsRound() ? deadline_ : std::nullopt);
	if ((bySoftware() && !fire()) || !await())
		return false;
	count();
	return true;
}

/* False if the duration is over. The rest of a round follows its first frame at once. */
bool Series::fire()
{
	const double now = toSeconds(monotonicNow());
	if (!startsRound()) {
		triggers_->fireAt(now);
	} else if (!plan_.interval) {
		triggers_->fireOnLine();
	} else {
		/* A sensor first clears its registers, which would shorten the first interval. */
		const double ready = now + kClearingFrames * readoutPeriod_;
		const double time = std::max(now, schedule_.due().value_or(ready));
		over_ = !schedule_.allows(time);
		if (over_)
			return false;
		schedule_.begin(time);
		triggers_->fireAt(time);
	}
	return true;
}

std::string Series::waitingText() const
{
	const std::string number = fmt::format(
		"frame {}{}", taken_ + 1, plan_.frames ? fmt::format(" of {}", *plan_.frames) : "");
	if (bySoftware() && !plan_.interval && startsRound())
		return "Waiting for a line of input to trigger " + number;
	if (plan_.triggered() && !bySoftware())
		return "Waiting for the trigger of " + number;
	return (startsRound() && plan_.interval && taken_ ? "Waiting for " : "Exposing ") + number;
}

/* Of a camera that runs freely, it takes the frame that starts nearest to the tick. */
bool Series::await()
{
	const bool ticks = plan_.interval && startsRound() && taken_;
	const bool unknown =
		plan_.triggered() && !plan_.interval && (startsRound() || !bySoftware());
	const double expected =
		ticks ? *plan_.interval : controls_.exposure.time.value_or(0) * exposuresInFrame();
	std::optional<Progress> progress;
	if (unknown || expected > 0)
		progress.emplace(waitingText(), unknown ? 0 : expected);

	const bool exact = plan_.triggered() || alike_ || plan_.round() > 1;
	while (accept(camera_.next(triggers_ ? triggers_->cancel() : interruption()))) {
		if (exact && !camera_.frame().current)
			continue;
		if (!startsRound() || (bySoftware() && plan_.interval))
			return true;

		const double start = exposureStart();
		if (start + framePeriod() / 2 >= schedule_.due().value_or(start)) {
			over_ = !schedule_.allows(start);
			if (!over_)
				schedule_.begin(start);
			return !over_;
		}
		if (!alike_)
			camera_.skip();
	}
	over_ = deadline_ && toSeconds(monotonicNow()) >= *deadline_;
	return false;
}

bool Series::accept(Wait wait)
{
	if (wait == Wait::Failed)
		throw CameraFailure(camera_.health().lastFault);
	if (wait == Wait::Ended && !taken_)
		throw InputError("the recording has too few frames");
	if (wait == Wait::Cancelled && !taken_ && !interruption())
		throw InputError("--trigger: standard input ended before its first line");
	return wait == Wait::Frame && !interruption();
}

void Series::count()
{
	if (!taken_ && plan_.duration && !plan_.interval)
		deadline_ = toSeconds(monotonicNow()) + *plan_.duration;

	/* A time lapse leaves frames out, and so does a change of exposure. */
	const uint32_t sequence = camera_.frame().sequence;
	if (taken_++ && !picksFrames() && plan_.round() == 1)
		lost_ += sequence - sequence_ - 1;
	sequence_ = sequence;
}

double Series::exposureStart() const
{
	return toSeconds(camera_.frame().timestamp) - camera_.frame().exposure;
}

double Series::exposuresInFrame() const
{
	return camera_.description().layout.interlaced ? 2 : 1;
}

double Series::framePeriod() const
{
	return std::max(readoutPeriod_, exposuresInFrame() * camera_.frame().exposure);
}

void Series::finish()
{
	const uint64_t missed = camera_.health().missedTriggers - missedBefore_;
	triggers_.reset();
	camera_.stop();

	if (lost_)
		fmt::print(stderr, "interline: {} frames were lost between those written\n", lost_);
	if (missed)
		fmt::print(stderr, "interline: {} triggers were missed, as the sensor was busy\n",
			   missed);
	if (schedule_.skipped())
		fmt::print(
			stderr,
			"interline: {} ticks of the interval were missed, as the camera was busy\n",
			schedule_.skipped());
	if (!over_ && taken_ != plan_.frames)
		fmt::print(stderr, "interline: stopped after {}{} frames\n", taken_,
			   plan_.frames ? fmt::format(" of {}", *plan_.frames) : "");
}

} /* namespace interline::cli */
