/* SPDX-License-Identifier: MIT */
/* A source of raw frames, with the pipeline and the exposure and white-balance loops. */

#include "camera/camera.h"

#include <algorithm>
#include <chrono>
#include <mutex>
#include <sched.h>
#include <system_error>
#include <utility>

#include "pipeline/analysis/highlights.h"
#include "pipeline/auto_white_balance.h"
#include "pipeline/engine/load.h"
#include "pipeline/pipeline.h"

namespace interline {

using pipeline::AutoExposure;

namespace {

/* Beyond this, more gain shows more noise and no more of the scene. */
constexpr double kMaxAutomaticGain = 16;
/* settle() gives up after this many frames, or seconds of exposure. */
constexpr unsigned kSettleFrames = 24;
constexpr double kSettleSeconds = 10;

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

/* What lives from start() to stop(), on the camera's own thread. */
struct Run {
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
	bool seenAny = false;
	bool seenThis = false;
};

} /* namespace */

class Camera::Parts
{
public:
	Parts(FrameSource &used, Calibrator given) : source(used), calibrator(std::move(given)) {}

	CameraControls readControls() const
	{
		const std::lock_guard lock(mutex);
		return controls;
	}

	/* Until its next frame the loop still holds a time that was manual, and may be an hour. */
	ExposureRequest settings() const
	{
		return { controls.exposure.time.value_or(
				 std::min(automatic.time, longestAutomatic)),
			 controls.exposure.gain.value_or(automatic.gain), controls.triggered };
	}

	void observe(const pipeline::Statistics &statistics);
	void keepUp();
	bool atRest() const;

	FrameSource &source;
	Calibrator calibrator;
	std::unique_ptr<Run> run;

	/* Guards the rest, and the order of the calls to FrameSource::apply(). */
	mutable std::mutex mutex;
	CameraControls controls;
	pipeline::Exposure automatic;
	double longestAutomatic = 0;
	pipeline::WhiteBalance automaticBalance;
	Load load;
	bool running = false;
};

void Camera::Parts::observe(const pipeline::Statistics &statistics)
{
	if (std::exchange(run->seenThis, true))
		return;
	run->seenAny = true;

	const CameraControls now = readControls();
	const pipeline::WhiteBalance balance = run->whiteBalance.update(statistics);
	const pipeline::Exposure exposure =
		run->exposure.update(run->highlights.raised(statistics), now.exposure);

	const std::lock_guard lock(mutex);
	automatic = exposure;
	automaticBalance = balance;
	source.apply(settings());
}

/* Counts the frame that is done with, if any picture was made of it. */
void Camera::Parts::keepUp()
{
	const double busy = std::exchange(run->busy, {}).count();
	if (busy == 0)
		return;

	const unsigned before = run->load.threads();
	try {
		if (run->load.add(busy, std::max(run->framePeriod, source.frame().exposure)))
			run->pipeline.useThreads(run->load.threads());
	} catch (const std::system_error &) {
		run->load.limit(before);
	}

	const std::lock_guard lock(mutex);
	load = { run->load.share(), run->load.threads() };
}

bool Camera::Parts::atRest() const
{
	const CameraControls now = readControls();
	if (!source.info().adjustable)
		return true;
	if (now.exposure.time && now.exposure.gain)
		return source.frame().current;

	return run->exposure.settled();
}

Camera::Camera(FrameSource &source, Calibrator calibrator)
	: parts_(std::make_unique<Parts>(source, std::move(calibrator)))
{
}

Camera::~Camera()
{
	stop();
}

const SourceInfo &Camera::info() const
{
	return parts_->source.info();
}

Health Camera::health() const
{
	return parts_->source.health();
}

Camera::Load Camera::load() const
{
	const std::lock_guard lock(parts_->mutex);
	return parts_->load;
}

void Camera::setControls(const CameraControls &controls)
{
	const std::lock_guard lock(parts_->mutex);

	parts_->controls = controls;
	if (parts_->running)
		parts_->source.apply(parts_->settings());
}

CameraControls Camera::controls() const
{
	return parts_->readControls();
}

void Camera::start(const Mode &mode, const pipeline::Config &config)
{
	start(parts_->source.compile(mode), config);
}

void Camera::start(const CompiledMode &compiled, const pipeline::Config &config)
{
	const Mode &mode = compiled.mode;
	Parts &parts = *parts_;
	stop();

	AutoExposure::Limits limits = exposureLimits(info(), compiled);
	limits.maxGain = std::min(kMaxAutomaticGain, info().maxGain);
	auto run = std::make_unique<Run>(parts.calibrator(info(), mode), config, limits);

	run->readout = mode.readout;
	run->framePeriod = mode.frameClocks() / info().sensor.device.pixelClock;

	std::unique_lock lock(parts.mutex);
	parts.longestAutomatic = limits.maxTime;
	parts.automatic = run->exposure.initial(parts.controls.exposure);
	const ExposureRequest first = parts.settings();
	lock.unlock();

	parts.source.start(compiled, first);
	parts.run = std::move(run);

	/* The controls may have changed meanwhile. */
	lock.lock();
	parts.running = true;
	parts.source.apply(parts.settings());
}

void Camera::stop() noexcept
{
	if (!parts_->run)
		return;

	{
		const std::lock_guard lock(parts_->mutex);
		parts_->running = false;
		parts_->load = {};
	}
	parts_->source.stop();
	parts_->run.reset();
}

const pipeline::Source &Camera::description() const
{
	return parts_->run->description;
}

pipeline::Size Camera::size() const
{
	return parts_->run->pipeline.size();
}

Wait Camera::next(const Cancel &cancel) noexcept
{
	parts_->keepUp();
	const Wait result = parts_->source.next(cancel);
	if (result == Wait::Frame)
		parts_->run->seenThis = false;

	return result;
}

const RawFrame &Camera::frame() const
{
	return parts_->source.frame();
}

void Camera::render(const pipeline::Image &image, unsigned field) noexcept
{
	/* The first picture has no earlier one to take its white balance from. */
	if (!parts_->run->seenAny)
		skip();

	const CameraControls now = parts_->readControls();
	if (std::exchange(parts_->run->crop, now.crop) != now.crop)
		parts_->run->pipeline.crop(inColumnsOf(parts_->run->readout, now.crop));

	pipeline::Controls controls = now.picture;
	controls.whiteBalance = whiteBalance();
	controls.field = field;
	const auto start = std::chrono::steady_clock::now();
	parts_->observe(parts_->run->pipeline.process(frame(), controls, image));
	parts_->run->busy += std::chrono::steady_clock::now() - start;
}

const std::optional<pipeline::Rectangle> &Camera::crop() const
{
	return parts_->run->crop;
}

void Camera::skip() noexcept
{
	if (!parts_->run->seenThis)
		parts_->observe(parts_->run->pipeline.measure(frame()));
}

pipeline::WhiteBalance Camera::whiteBalance() const
{
	const std::lock_guard lock(parts_->mutex);

	return parts_->controls.autoWhiteBalance ? parts_->automaticBalance
						 : parts_->controls.picture.whiteBalance;
}

ExposureRequest Camera::request() const
{
	const std::lock_guard lock(parts_->mutex);
	return parts_->settings();
}

Wait Camera::settle(const Cancel &cancel, std::optional<double> budget) noexcept
{
	double exposed = 0;

	for (unsigned frames = 1;; frames++) {
		if (const Wait result = next(cancel); result != Wait::Frame)
			return result;

		/* The frames on the way were badly exposed, so the last alone tells the light. */
		const pipeline::Statistics &statistics = parts_->run->pipeline.measure(frame());
		parts_->run->whiteBalance.restart();
		parts_->observe(statistics);

		exposed += frame().exposure;
		const double period = std::max(frame().exposure, parts_->run->framePeriod);
		if (parts_->atRest() || frames == kSettleFrames ||
		    (budget && (frames + 1) * period > *budget) ||
		    (exposed > kSettleSeconds && frame().current))
			return Wait::Frame;
	}
}

} /* namespace interline */
