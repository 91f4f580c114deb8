/* SPDX-License-Identifier: MIT */
/* A source of raw frames, with the pipeline and the exposure and white-balance loops. */

#include "camera/camera.h"

#include <algorithm>
#include <chrono>
#include <sched.h>
#include <system_error>
#include <utility>

#include "base/error.h"
#include "pipeline/analysis/highlights.h"
#include "pipeline/auto_white_balance.h"
#include "pipeline/engine/load.h"

namespace interline {

using pipeline::AutoExposure;

namespace {

/* Beyond this, more gain shows more noise and no more of the scene. */
constexpr double kMaxAutomaticGain = 16;
/* settle() gives up after this many frames, or seconds of exposure. */
constexpr unsigned kSettleFrames = 24;
constexpr double kSettleSeconds = 10;
/* takeWhite() waits no more frames than this for the exposure to come to rest. */
constexpr unsigned kWhiteFrames = 8;

/* A copy that costs little. The planes are for the pipeline alone, which packs them. */
pipeline::Source withoutCalibration(pipeline::Source &source)
{
	pipeline::Calibration planes = std::exchange(source.calibration, {});
	pipeline::Source copy = source;
	source.calibration = std::move(planes);
	return copy;
}

/* The processors that this program may use. Each band repeats some rows, so many gain little. */
unsigned mostThreads()
{
	constexpr int kMost = 8;
	cpu_set_t allowed;
	return sched_getaffinity(0, sizeof(allowed), &allowed)
		       ? 1
		       : std::min(CPU_COUNT(&allowed), kMost);
}

/* A layout knows where its rows lie on the sensor, but counts its columns from its own first. */
std::optional<pipeline::Rectangle> inColumnsOf(const Readout &readout,
					       std::optional<pipeline::Rectangle> crop)
{
	if (crop) {
		const unsigned left = readout.window.value_or(Area{}).x;
		crop->corner.x = (std::max(crop->corner.x, left) - left) / readout.binX;
		crop->size.width = std::max(crop->size.width / readout.binX, pipeline::kMinSide);
	}
	return crop;
}

bool sameBalance(const CameraControls &a, const CameraControls &b)
{
	return a.autoWhiteBalance == b.autoWhiteBalance &&
	       a.picture.whiteBalance == b.picture.whiteBalance;
}

} /* namespace */

/* What lives from start() to stop(), on the camera's own thread. */
struct Camera::Run {
	Run(pipeline::Source source, const pipeline::Config &config, AutoExposure::Limits limits)
		: description(withoutCalibration(source)), pipeline(std::move(source), config),
		  exposure(std::move(limits)), whiteBalance(description), highlights(description),
		  load(config.threads ? config.threads : mostThreads(), config.threads != 0)
	{
	}

	pipeline::Source description;
	pipeline::Pipeline pipeline;
	AutoExposure exposure;
	pipeline::AutoWhiteBalance whiteBalance;
	pipeline::Highlights highlights;
	pipeline::Load load;
	/* The time that render() has spent on this frame. */
	std::chrono::duration<double> busy{};
	std::optional<pipeline::Rectangle> crop;
	Readout readout;
	double framePeriod = 0;
	unsigned waitedForWhite = 0; /* frames */
	bool seenAny = false;
	bool seenThis = false;
};

/* Until its next frame the loop still holds a time that was manual, and may be an hour. */
ExposureRequest Camera::settings() const
{
	return { controls_.exposure.time.value_or(std::min(automatic_.time, longestAutomatic_)),
		 controls_.exposure.gain.value_or(automatic_.gain), controls_.trigger,
		 controls_.strobe };
}

std::optional<pipeline::WhiteBalance> Camera::fixedBalance() const
{
	const std::lock_guard lock(mutex_);

	if (heldBalance_ || controls_.autoWhiteBalance)
		return heldBalance_;
	return controls_.picture.whiteBalance;
}

void Camera::observe(const pipeline::Statistics &statistics)
{
	if (std::exchange(run_->seenThis, true))
		return;
	run_->seenAny = true;

	const CameraControls now = controls();
	const pipeline::WhiteBalance balance = run_->whiteBalance.update(statistics);
	const std::optional<pipeline::WhiteBalance> fixed = fixedBalance();
	const pipeline::Exposure exposure =
		now.metering == Metering::Highlights
			? run_->exposure.updateForPeak(statistics,
						       run_->pipeline.peak(fixed.value_or(balance)),
						       now.exposure)
			: run_->exposure.update(run_->highlights.raised(statistics, fixed),
						now.exposure);

	std::unique_lock lock(mutex_);
	automatic_ = exposure;
	automaticBalance_ = balance;
	source_.apply(settings());
	const bool wanted = taken_.state == TakenWhite::State::Waiting;
	lock.unlock();

	if (wanted && (atRest() || ++run_->waitedForWhite >= kWhiteFrames))
		seekWhite();
}

void Camera::seekWhite()
{
	run_->waitedForWhite = 0;
	std::unique_lock lock(mutex_);
	const std::optional<pipeline::Rectangle> area = whiteArea_;
	const unsigned request = whiteRequests_;
	lock.unlock();

	std::optional<pipeline::WhiteBalance> found;
	TakenWhite taken{ TakenWhite::State::Held };
	try {
		found = whiteIn(area);
	} catch (const InputError &error) {
		taken = { TakenWhite::State::Refused, error.what() };
	}

	lock.lock();
	if (request != whiteRequests_ || taken_.state != TakenWhite::State::Waiting)
		return;
	taken_ = std::move(taken);
	if (found)
		heldBalance_ = found;
}

/* Counts the frame that is done with, if any picture was made of it. */
void Camera::keepUp()
{
	const double busy = std::exchange(run_->busy, {}).count();
	if (busy == 0)
		return;

	const unsigned before = run_->load.threads();
	try {
		if (run_->load.add(busy, std::max(run_->framePeriod, source_.frame().exposure)))
			run_->pipeline.useThreads(run_->load.threads());
	} catch (const std::system_error &) {
		run_->load.limit(before);
	}

	const std::lock_guard lock(mutex_);
	load_ = { run_->load.share(), run_->load.threads() };
}

bool Camera::atRest() const
{
	const CameraControls now = controls();
	if (!source_.info().adjustable)
		return true;
	if (now.exposure.time && now.exposure.gain)
		return source_.frame().current;

	return run_->exposure.settled();
}

Camera::Camera(FrameSource &source, Calibrator calibrator)
	: source_(source), calibrator_(std::move(calibrator))
{
}

Camera::~Camera()
{
	stop();
}

Camera::Load Camera::load() const
{
	const std::lock_guard lock(mutex_);
	return load_;
}

void Camera::setControls(const CameraControls &controls)
{
	const std::lock_guard lock(mutex_);

	if (!sameBalance(controls, controls_)) {
		heldBalance_.reset();
		taken_ = {};
	}
	controls_ = controls;
	if (running_)
		source_.apply(settings());
}

CameraControls Camera::controls() const
{
	const std::lock_guard lock(mutex_);
	return controls_;
}

void Camera::takeWhite(const std::optional<pipeline::Rectangle> &area)
{
	const std::lock_guard lock(mutex_);

	taken_ = { TakenWhite::State::Waiting };
	whiteArea_ = area;
	whiteRequests_++;
}

Camera::TakenWhite Camera::takenWhite() const
{
	const std::lock_guard lock(mutex_);
	return taken_;
}

void Camera::start(const Mode &mode, const pipeline::Config &config)
{
	start(source_.compile(mode), config);
}

void Camera::start(const CompiledMode &compiled, const pipeline::Config &config)
{
	const Mode &mode = compiled.mode;
	stop();

	AutoExposure::Limits limits = exposureLimits(info(), compiled);
	limits.maxGain = std::min(kMaxAutomaticGain, info().maxGain);
	auto run = std::make_unique<Run>(calibrator_(info(), mode), config, limits);

	run->readout = mode.readout;
	run->framePeriod = mode.frameClocks() / info().sensor.device.pixelClock;

	std::unique_lock lock(mutex_);
	longestAutomatic_ = limits.maxTime;
	automatic_ = run->exposure.initial(controls_.exposure);
	const ExposureRequest first = settings();
	lock.unlock();

	source_.start(compiled, first);
	run_ = std::move(run);

	/* The controls may have changed meanwhile. */
	lock.lock();
	running_ = true;
	source_.apply(settings());
}

void Camera::stop() noexcept
{
	if (!run_)
		return;

	{
		const std::lock_guard lock(mutex_);
		running_ = false;
		load_ = {};
	}
	source_.stop();
	run_.reset();
}

const pipeline::Source &Camera::description() const
{
	return run_->description;
}

pipeline::Size Camera::size() const
{
	return run_->pipeline.size();
}

pipeline::Scale Camera::scale() const
{
	return run_->pipeline.scale();
}

Wait Camera::next(const Cancel &cancel) noexcept
{
	keepUp();
	const Wait result = source_.next(cancel);
	if (result == Wait::Frame)
		run_->seenThis = false;

	return result;
}

void Camera::render(const pipeline::Image &image, unsigned field) noexcept
{
	const CameraControls now = controls();
	if (std::exchange(run_->crop, now.crop) != now.crop)
		run_->pipeline.crop(inColumnsOf(run_->readout, now.crop));

	/* The first picture has no earlier one to take its white balance from. */
	if (!run_->seenAny)
		skip();

	pipeline::Controls picture = now.picture;
	picture.whiteBalance = whiteBalance();
	picture.field = field;
	const auto start = std::chrono::steady_clock::now();
	observe(run_->pipeline.process(frame(), picture, image));
	run_->busy += std::chrono::steady_clock::now() - start;
}

const std::optional<pipeline::Rectangle> &Camera::crop() const
{
	return run_->crop;
}

void Camera::skip() noexcept
{
	if (!run_->seenThis)
		observe(run_->pipeline.measure(frame()));
}

pipeline::WhiteBalance Camera::whiteIn(const std::optional<pipeline::Rectangle> &area)
{
	return run_->pipeline.whiteIn(frame(), area.value_or(pipeline::Rectangle{ {}, size() }),
				      controls().picture);
}

pipeline::WhiteBalance Camera::whiteBalance() const
{
	const std::optional<pipeline::WhiteBalance> fixed = fixedBalance();
	const std::lock_guard lock(mutex_);
	return fixed.value_or(automaticBalance_);
}

ExposureRequest Camera::request() const
{
	const std::lock_guard lock(mutex_);
	return settings();
}

Wait Camera::settle(const Cancel &cancel, std::optional<double> budget) noexcept
{
	double exposed = 0;

	for (unsigned frames = 1;; frames++) {
		if (const Wait result = next(cancel); result != Wait::Frame)
			return result;

		/* The frames on the way were badly exposed, so the last alone tells the light. */
		const pipeline::Statistics &statistics = run_->pipeline.measure(frame());
		run_->whiteBalance.restart();
		observe(statistics);

		exposed += frame().exposure;
		const double period = std::max(frame().exposure, run_->framePeriod);
		if (atRest() || frames == kSettleFrames ||
		    (budget && (frames + 1) * period > *budget) ||
		    (exposed > kSettleSeconds && frame().current))
			return Wait::Frame;
	}
}

} /* namespace interline */
