/* SPDX-License-Identifier: MIT */
/* Whole frames from a cam86 or a Cam87, real or simulated, whatever goes wrong on the way. */

#include "camera/cam86/cam86_source.h"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <system_error>

#include <fmt/core.h>

#include "base/error.h"
#include "base/log.h"
#include "base/time.h"
#include "camera/board/ad9826.h"
#include "camera/board/converter_chip.h"
#include "camera/board/power.h"
#include "sensor_db/database.h"

namespace interline {

using namespace std::chrono_literals;
using cam86::Take;

namespace {

constexpr auto kStepTime = 20ms;
constexpr auto kTendInterval = 100ms;
constexpr auto kGreetingInterval = 100ms;
constexpr auto kRetryInterval = 250ms;
/* A firmware starts in 2.5 s, and one that was left amid a frame is deaf for 2.7 s. */
constexpr auto kLongestDeafness = 6s;
/* A run fails once the camera has been gone for this long, or has lost this many in a row. */
constexpr auto kLongestAbsence = 30s;
constexpr unsigned kMaxLosses = 8;

/*
 * In DN. Derived: the ASCOM driver states 25,000 electrons, at 0.4 for each. Assumed: that this is
 * the saturation in the sensor's file, and that a photodiode is linear up to a little less.
 */
constexpr double kFullWell = 62500;
constexpr double kLinearWell = 60000;

SourceInfo infoOf(const cam86::Spec &spec)
{
	const Sensor sensor = cam86::sensorOf(spec);
	const FrameLayout layout = frameLayout(sensor, sensor.mode(""));
	if (sensor.device.weave.empty() || layout.width() != cam86::kWidth ||
	    layout.height() != cam86::kHeight)
		throw InputError(
			fmt::format("a cam86 cannot have the {}: it sends {}x{} pixels, in "
				    "woven pairs of rows",
				    sensor.name, cam86::kWidth, cam86::kHeight));

	const std::string &tile = spec.tuning.tile;
	return { .name = spec.name,
		 .sensor = pictureAlone(sensor, { tile.substr(0, 2), tile.substr(2) }),
		 .format = { .samplesPerPixel = 1,
			     .whiteLevel = UINT16_MAX,
			     .blackLevel = double(spec.black),
			     .voltsPerCode = sensor.device.photodiodeSaturation() / kFullWell,
			     .saturation = kLinearWell },
		 .maxGain = kMaxGain,
		 .tuning = spec.tuningSum,
		 .fixedTiming = FixedTiming{ .bin = 2,
					     .shortestExposure = cam86::kCam86.shortest,
					     .exposureStep = cam86::kCam86.tick } };
}

/* The converter's settings, and what they leave to the host. */
struct Conversion {
	cam86::Levels levels;
	double gain;
	int shift;
};

/*
 * No optical black tells the level, so it must be the same at every gain. But the offset comes
 * before the gain, and in steps of 19 DN or more. So the host adds what is left.
 */
Conversion conversionFor(const cam86::Spec &spec, double range, double wantedGain)
{
	const Converter::Gain gain = converterChip(ConverterType::Ad9826).gain({}, wantedGain);
	const double step = ad9826::kOffsetStep / range * 65536;
	const double pedestal = spec.tuning.pedestal;
	const int offset =
		std::clamp<long>(std::lround((spec.black / gain.factor - pedestal) / step),
				 -ad9826::kMaxOffset, ad9826::kMaxOffset);

	return { { gain.word.value & ad9826::kMaxGainCode, offset },
		 gain.factor,
		 int(std::lround(spec.black - (pedestal + offset * step) * gain.factor)) };
}

} /* namespace */

Cam86Source::Cam86Source(FittedCam86 fitted)
	: fitted_(std::move(fitted)), chip_(*fitted_.chip), info_(infoOf(fitted_.spec)),
	  thermostat_(fitted_.spec.ramp)
{
	if (!fitted_.realTime)
		return;

	tender_ = std::jthread([this](const std::stop_token &stop) {
		std::mutex mutex;
		std::condition_variable_any pause;
		for (std::unique_lock lock(mutex); !stop.stop_requested();) {
			tend();
			pause.wait_for(lock, stop, kTendInterval, [] { return false; });
		}
	});
}

Cam86Source::~Cam86Source()
{
	tender_ = {};
	switchOff();
}

/* One short step towards a camera that answers. True once it does, and has told how warm it is. */
bool Cam86Source::approach()
{
	if (ready_)
		return true;

	sought_ = true;
	if (!link_) {
		link_ = std::make_unique<cam86::Link>(chip_, spec().cam87);
		opened_ = chip_.now();
	}

	const bool overdue = chip_.now() - opened_ > kLongestDeafness;
	if (link_->greet()) {
		thermostat_.attend(*link_);
		ready_ = overdue || thermostat_.status().temperature;
	} else if (overdue) {
		throw BoardError("the camera is on USB, but its microcontroller does not answer; "
				 "check its supply");
	}

	if (ready_)
		health_.overcome();
	else
		chip_.sleep(kGreetingInterval);
	return ready_;
}

/* The caller reports what it throws. */
void Cam86Source::connect(const Cancel &cancel)
{
	try {
		if (ready_ && !take_)
			link_->check();
	} catch (const std::exception &) {
		/* It went stale while idle, and may be back by now. */
		disconnect();
	}

	try {
		while (!cancel && !approach())
			health_.progress();
	} catch (const std::exception &) {
		disconnect();
		throw;
	}
}

void Cam86Source::disconnect() noexcept
{
	take_.reset();
	link_.reset();
	ready_ = false;
	thermostat_.lose();
}

/* Nobody would watch the cooler, and the firmware has no guards. */
void Cam86Source::switchOff() noexcept
{
	try {
		if (ready_ && thermostat_.status().state != CoolerStatus::State::Off) {
			while (take_ && take_->stage() == Take::Stage::Reading)
				take_->advance();
			link_->cool({});
		}
	} catch (const std::exception &error) {
		log::error(std::string("the cooler may still be on: ") + error.what());
	}
	disconnect();
}

void Cam86Source::abandon(const std::exception &error)
{
	if (run_ && ready_) {
		run_->sequence += take_ && taken_;
		run_->losses++;
		run_->lastAnswer = chip_.now();
	}
	if (run_)
		run_->failed = run_->losses > kMaxLosses ||
			       chip_.now() - run_->lastAnswer > kLongestAbsence;

	disconnect();
	retryAt_ = chip_.now() + kRetryInterval;
	health_.fault(stateAfter(error, run_ && !run_->failed ? Health::State::Recovering
							      : Health::State::Failed),
		      error.what());
}

std::string Cam86Source::identify()
{
	const std::lock_guard lock(turn_);
	connect();
	return link_->description();
}

bool Cam86Source::probe(const Cancel &cancel) noexcept
{
	sought_ = true;
	const std::lock_guard lock(turn_);
	if (run_ || suspended_)
		return ready_;

	const HealthLog::Call call(health_);
	try {
		connect(cancel);
		if (ready_)
			health_.overcome();
	} catch (const std::exception &error) {
		health_.fault(stateAfter(error, Health::State::Failed), error.what());
	}
	return ready_;
}

void Cam86Source::start(const CompiledMode &compiled, const ExposureRequest &settings)
{
	stop();
	checkTrigger(info_, settings);
	apply(settings);

	const std::lock_guard lock(turn_);
	const HealthLog::Call call(health_);
	try {
		if (!suspended_)
			connect();
	} catch (const std::exception &error) {
		health_.thrown(stateAfter(error, Health::State::Failed), error.what());
		throw;
	}

	run_ = std::make_unique<Run>(
		Run{ .picture = { info_.sensor, compiled.mode }, .lastAnswer = chip_.now() });
	health_.began(compiled.mode.name);
}

/* A frame that the firmware has begun cannot be stopped. It is let run out, and dropped. */
void Cam86Source::stop() noexcept
{
	const std::lock_guard lock(turn_);
	if (!run_)
		return;

	if (take_ && take_->stage() == Take::Stage::Exposing)
		take_.reset();
	taken_.reset();
	run_.reset();
	health_.ended();
}

Wait Cam86Source::next(const Cancel &cancel) noexcept
{
	const HealthLog::Call call(health_);

	while (!cancel) {
		std::unique_lock lock(turn_);
		if (!run_ || run_->failed)
			return Wait::Failed;

		if (suspended_) {
			run_->lastAnswer = chip_.now();
			lock.unlock();
			std::this_thread::sleep_for(kStepTime);
		} else if (step(*run_)) {
			return Wait::Frame;
		}
		health_.progress();
	}
	return Wait::Cancelled;
}

/* True if a frame has arrived. */
bool Cam86Source::step(Run &run) noexcept
{
	try {
		checkTrigger(info_, wanted());
		if (chip_.now() >= retryAt_)
			return approach() && advance(run);
		chip_.sleep(kStepTime);
	} catch (const InputError &error) {
		run.failed = true;
		health_.fault(Health::State::Streaming, error.what());
	} catch (const std::exception &error) {
		abandon(error);
	}
	return false;
}

bool Cam86Source::advance(Run &run)
{
	if (take_ && take_->stage() == Take::Stage::Exposing && taken_ != wanted())
		take_.reset();
	if (!take_ || take_->atLeisure())
		thermostat_.attend(*link_);

	if (take_) {
		const std::unique_ptr<Take> ended = advanceTake();
		return ended && taken_ && conclude(run, *ended);
	}

	if (thermostat_.needsRest() || !link_->listening())
		chip_.sleep(kStepTime);
	else
		begin(run, *link_);
	return false;
}

void Cam86Source::begin(Run &run, cam86::Link &link)
{
	const ExposureRequest settings = wanted();

	/* Automatic exposure would wear flash memory out in a night, so its gain is digital. */
	double gain = settings.gain;
	if (link.storesSettings() && run.analogueGain)
		gain = gain < *run.analogueGain ? 1 : *run.analogueGain;

	const Conversion conversion = conversionFor(spec(), link.range(), gain);
	link.setLevels(conversion.levels);
	run.analogueGain = conversion.gain;
	shift_ = conversion.shift;
	if (!link.listening())
		return;

	firmware_ = &link.firmware();
	bytes_.resize(run.picture.bytes(*firmware_));
	take_ = std::make_unique<Take>(link, run.picture.rows(*firmware_), settings.exposure,
				       bytes_);
	taken_ = settings;
}

/* Gives the take, once it has ended. */
std::unique_ptr<Take> Cam86Source::advanceTake()
{
	take_->advance();
	if (take_->stage() == Take::Stage::Exposing || take_->stage() == Take::Stage::Reading)
		return nullptr;

	if (!link_->storesSettings())
		thermostat_.countPause(take_->busy());
	return std::move(take_);
}

bool Cam86Source::conclude(Run &run, const Take &take)
{
	const uint32_t sequence = run.sequence++;
	if (take.stage() == Take::Stage::Damaged) {
		run.failed = ++run.losses > kMaxLosses;
		health_.countErrors(1, 0);
		health_.fault(run.failed ? Health::State::Failed : Health::State::Recovering,
			      fmt::format("a frame came with {} of its {} bytes, and was dropped; "
					  "give the camera a USB 2.0 port of its own",
					  take.received(), bytes_.size()));
		return false;
	}

	const ExposureRequest settings = taken_.value_or(ExposureRequest{});
	frame_.exposure = take.exposure();
	frame_.analogueGain = run.analogueGain.value_or(1);
	frame_.digitalGain = std::max(settings.gain / frame_.analogueGain, 1.0);
	frame_.sequence = sequence;
	frame_.timestamp = take.exposureEnd();
	frame_.current = settings == wanted();
	frame_.fields[0] = run.picture.decode(*firmware_, bytes_, spec().tuning.byteOrder, shift_);

	run.losses = 0;
	health_.overcome();
	health_.frame(frame_);
	return true;
}

const RawFrame &Cam86Source::reread(cam86::ByteOrder order)
{
	const std::lock_guard lock(turn_);
	frame_.fields[0] = run_->picture.decode(*firmware_, bytes_, order, shift_);
	return frame_;
}

ExposureRequest Cam86Source::wanted() const
{
	const std::lock_guard lock(wantedMutex_);
	return wanted_;
}

void Cam86Source::apply(const ExposureRequest &settings) noexcept
{
	const std::lock_guard lock(wantedMutex_);
	wanted_ = bounded(settings);
}

void Cam86Source::suspend(bool suspended) noexcept
{
	suspended_ = suspended;
	if (!suspended)
		return;

	const std::lock_guard lock(turn_);
	switchOff();
}

/* Looks after the cooler, and the end of a dropped frame, while nobody waits for frames. */
void Cam86Source::tend() noexcept
{
	const std::unique_lock lock(turn_, std::try_to_lock);
	if (!lock || suspended_ || !(ready_ || thermostat_.running()) || chip_.now() < retryAt_)
		return;

	try {
		if (!approach())
			return;
		if (take_ && !taken_)
			advanceTake();
		if (!take_ || take_->atLeisure())
			thermostat_.attend(*link_);
	} catch (const std::exception &error) {
		abandon(error);
	}
}

/* A daemon has looked for the camera before anybody asks, and so never waits here. */
CoolerStatus Cam86Source::status()
{
	try {
		if (!sought_)
			identify();
	} catch (const std::exception &) {
		/* It has no reading then, and start() says why. */
		sought_ = false;
	}
	return thermostat_.status();
}

void Cam86Source::hold(std::optional<double> setPoint)
{
	if (!sought_)
		identify();

	const Health now = health();
	const bool gone = now.state == Health::State::Waiting || now.state == Health::State::Failed;
	if (setPoint && gone && !thermostat_.status().temperature)
		throw std::runtime_error(now.lastFault);
	thermostat_.hold(setPoint);
}

void Cam86Source::wait(Time duration)
{
	for (const Time end = chip_.now() + duration; chip_.now() < end;) {
		chip_.sleep(std::min<Time>(end - chip_.now(), kTendInterval));
		tend();
	}
}

} /* namespace interline */
