/* SPDX-License-Identifier: MIT */
/* interline capture: takes pictures. */

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>

#include "base/decibels.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "base/progress.h"
#include "camera/camera.h"
#include "camera/still_series.h"
#include "cli/command.h"
#include "cli/frames/camera_options.h"
#include "cli/frames/picture_options.h"
#include "still/develop/linear_output.h"
#include "still/files/raw_still.h"
#include "still/files/recording.h"

namespace interline::cli {

namespace {

enum class Kind {
	Light,
	Dark,
	Bias,
	Flat,
};

/* IMAGETYP, in the words that astronomy programs sort frames by. */
constexpr const char *kKindNames[] = { "Light Frame", "Dark Frame", "Bias Frame", "Flat Field" };

struct CameraFailure : std::runtime_error {
	using std::runtime_error::runtime_error;
};

std::optional<double> setting(const Arguments &arguments, const std::string &name, Unit unit,
			      double max)
{
	if (arguments.text(name) == "auto")
		return std::nullopt;
	return arguments.quantity(name, unit, 0, max);
}

/* What reads a pipe is mostly ffmpeg. */
std::optional<formats::FileType> typeFrom(const Arguments &arguments)
{
	if (arguments.text("--output") == formats::kStandardStream)
		return outputType(arguments).value_or(formats::FileType::Y4m);
	return outputType(arguments);
}

class CaptureCommand
{
public:
	explicit CaptureCommand(const Arguments &arguments);
	~CaptureCommand() { camera_.stop(); }

	void run();

private:
	pipeline::Source calibrate(const Mode &mode);
	void chooseControls();
	void prepareSurroundings();
	bool cool();
	/* A series of raw stills, which must all be exposed alike. A recording's cannot be. */
	bool stacks() const
	{
		return count_ > 1 && isRawStill(destination_.type()) && source_->info().adjustable;
	}
	bool first();
	bool next();
	bool accept(Wait wait);
	void write();
	void writeStill(const RawFrame &frame);

	const Arguments &arguments_;
	unsigned count_;
	Kind kind_;
	std::unique_ptr<FrameSource> source_;
	CompiledMode compiled_;
	formats::Destination destination_;
	Look look_;
	std::optional<StillSeries> series_;
	Camera camera_;
	CameraControls controls_;
	std::optional<RecordingWriter> recording_;
	uint32_t sequence_ = 0;
	unsigned lost_ = 0;
};

CaptureCommand::CaptureCommand(const Arguments &arguments)
	: arguments_(arguments), count_(arguments.integer("--frames", 1, 100'000'000).value_or(1)),
	  kind_(Kind(arguments.choice("--type", { "light", "dark", "bias", "flat" }).value_or(0))),
	  source_(openCamera(arguments)), compiled_{ modeFrom(arguments, source_->info().sensor) },
	  destination_(arguments.text("--output"), count_ > 1, typeFrom(arguments)),
	  look_(lookFrom(arguments, destination_.type())),
	  camera_(*source_,
		  [this](const SourceInfo &, const Mode &mode) { return calibrate(mode); })
{
	if (arguments.has("--trigger"))
		checkTrigger(source_->info(), { .trigger = Trigger::Rising });
	if (arguments.has("--no-overscan") && destination_.type() != formats::FileType::Fits)
		arguments.fail("--no-overscan", "it is for raw stills in FITS");
	chooseControls();
	prepareSurroundings();

	const bool film = destination_.type() == formats::FileType::Y4m ||
			  destination_.type() == formats::FileType::Recording;
	const bool still = !film && !arguments.has("--no-quiet") && controls_.exposure.gain;
	compiled_ = compileStill(*source_, compiled_.mode,
				 still ? controls_.exposure.time.value_or(0) : 0);
}

pipeline::Source CaptureCommand::calibrate(const Mode &mode)
{
	Calibrations calibrations(arguments_.text("--calibration"));
	series_.emplace(*source_, mode, arguments_.text("--filter"));
	series_->calibrate(
		calibrations, pipeline::Stages::all(),
		{ controls_.exposure.time.value_or(0), controls_.exposure.gain.value_or(1) });
	if (const Correction *correction = series_->correction()) {
		const bool raw = isRawStill(destination_.type()) ||
				 destination_.type() == formats::FileType::Recording;
		if (!raw && calibrations.chooses() && !correction->sources.empty())
			log::warning(correction->sources);
		std::ranges::for_each(correction->warnings, log::warning);
	}
	return series_->handOver();
}

void CaptureCommand::chooseControls()
{
	controls_.exposure.time = setting(arguments_, "--exposure", Unit::Second, kMaxExposure);
	if (kind_ == Kind::Bias && !controls_.exposure.time)
		controls_.exposure.time = 0;
	if (kind_ == Kind::Dark && !controls_.exposure.time)
		arguments_.fail("--type", "a dark frame needs --exposure");

	/* Whoever sets the exposure expects the picture to follow it, and no gain to undo that. */
	if (const auto gain = setting(arguments_, "--gain", Unit::Decibel,
				      toDecibels(camera_.info().maxGain)))
		controls_.exposure.gain = fromDecibels(*gain);
	else if (controls_.exposure.time && !arguments_.has("--gain"))
		controls_.exposure.gain = 1;

	controls_.exposure.mainsHertz =
		arguments_.quantity("--mains", Unit::Hertz, 50, 60).value_or(0);
	controls_.autoWhiteBalance = !look_.light;
	controls_.picture = look_.controls;
}

void CaptureCommand::prepareSurroundings()
{
	Surroundings *surroundings = source_->surroundings();
	if (!surroundings)
		return;

	if (kind_ == Kind::Dark || kind_ == Kind::Bias)
		surroundings->setLighting(Lighting{ .level = 0 });
	else if (kind_ == Kind::Flat && !arguments_.has("--scene"))
		surroundings->setLighting(Lighting{});
	if (arguments_.has("--trigger"))
		surroundings->pulseTrigger();
}

/* False if interrupted. */
bool CaptureCommand::cool()
{
	const std::optional<double> setPoint = setPointFrom(arguments_);
	if (!setPoint)
		return true;

	Cooler &cooler = coolerOf(*source_, arguments_);
	cooler.hold(setPoint);

	const Progress progress(fmt::format("Cooling to {:g} C", *setPoint), 0);
	return waitUntilSteady(cooler, interruption());
}

void CaptureCommand::run()
{
	try {
		for (bool more = cool() && first(); more;
		     more = destination_.frames() < count_ && next())
			write();
	} catch (const CameraFailure &) {
		/* The frames before a fault are good, and may not be had again. */
		destination_.finish();
		throw;
	}
	camera_.stop();
	destination_.finish();

	if (lost_)
		std::fprintf(stderr, "interline: %u frames were lost between those written\n",
			     lost_);
	if (destination_.frames() < count_)
		std::fprintf(stderr, "interline: stopped after %u of %u frames\n",
			     destination_.frames(), count_);
}

/* Nothing waits for a trigger, or for a second long exposure, just to let the loops settle. */
bool CaptureCommand::first()
{
	const bool manual = controls_.exposure.time && controls_.exposure.gain;
	const bool triggered = arguments_.has("--trigger");
	controls_.trigger = triggered && manual ? Trigger::Rising : Trigger::None;
	camera_.setControls(controls_);
	interruption();
	camera_.start(compiled_, look_.config);
	if (manual) {
		if (!next())
			return false;
		camera_.skip();
		return true;
	}

	const ExposureRequest initial = camera_.request();
	if (!accept(camera_.settle(interruption())))
		return false;
	if (!triggered) {
		/* The rest of a stack will have what the loop has made of this frame. */
		const bool likeTheRest = camera_.frame().current && camera_.request() == initial;
		return likeTheRest || !stacks() || next();
	}

	const RawFrame &frame = camera_.frame();
	controls_.exposure.time = frame.exposure;
	controls_.exposure.gain = frame.analogueGain * frame.digitalGain;
	controls_.trigger = Trigger::Rising;
	camera_.setControls(controls_);
	return next();
}

bool CaptureCommand::next()
{
	const std::string number = fmt::format("frame {} of {}", destination_.frames() + 1, count_);
	std::optional<Progress> progress;
	if (controls_.trigger != Trigger::None)
		progress.emplace("Waiting for the trigger of " + number, 0);
	else if (controls_.exposure.time > 0)
		progress.emplace("Exposing " + number,
				 controls_.exposure.time.value_or(0) *
					 (camera_.description().layout.interlaced ? 2 : 1));

	do {
		if (!accept(camera_.next(interruption())))
			return false;
	} while ((controls_.trigger != Trigger::None || stacks()) && !camera_.frame().current);
	return true;
}

bool CaptureCommand::accept(Wait wait)
{
	if (wait == Wait::Failed)
		throw CameraFailure(camera_.health().lastFault);
	if (wait == Wait::Ended && destination_.frames() == 0)
		throw InputError("the recording has too few frames");
	return wait == Wait::Frame && !interruption();
}

void CaptureCommand::write()
{
	const RawFrame &frame = camera_.frame();
	if (destination_.frames())
		lost_ += frame.sequence - sequence_ - 1;
	sequence_ = frame.sequence;

	if (destination_.type() == formats::FileType::Recording) {
		if (!recording_)
			recording_.emplace(camera_.info(), compiled_.mode, [this](auto bytes) {
				destination_.file().write(bytes);
			});
		recording_->write(frame);
		camera_.skip();
	} else if (isRawStill(destination_.type())) {
		writeStill(frame);
	} else {
		const double rate = shotOf(camera_.info(), compiled_.mode, frame).frameRate;
		writeRendering({ look_.config.format, camera_.size(), rate, 1,
				 [this](const pipeline::Image &image) { camera_.render(image); } },
			       destination_);
	}
	destination_.endFrame();
}

/* The loops do not see these, so that a series can be stacked. */
void CaptureCommand::writeStill(const RawFrame &frame)
{
	Shot shot = series_->shot(frame);
	shot.metadata.type = kKindNames[size_t(kind_)];
	shot.metadata.object = arguments_.text("--object");
	shot.metadata.observer = arguments_.text("--observer");
	if (arguments_.has("--temperature")) {
		const CoolerStatus status = source_->cooler()->status();
		if (status.state != CoolerStatus::State::Steady)
			log::warning("the cooler is at " + status.text());
	}
	if (arguments_.has("--no-overscan"))
		destination_.file().write(
			formats::encodeImage(finishedFrame(shot, nullptr), destination_.type()));
	else
		writeRawStill(shot, camera_.whiteBalance(), destination_);
}

int capture(const Arguments &arguments)
{
	arguments.protect({ "--board", "--scene", "--calibration" });
	CaptureCommand(arguments).run();
	return 0;
}

const Registration kCapture({
	"capture",
	"Take pictures, raw stills, a video or a recording",
	joined({
		{ { "-o,--output", "FILE",
		    "Developed: .png .jpg .ppm .tif .y4m; raw: .dng .fits .pgm .ser; recording: "
		    ".ilraw; or - for standard output",
		    Option::Required } },
		cameraOptions(),
		readoutOptions(),
		{
			{ "--scene", "IMAGE",
			  "What the simulator sees: a file, or stars (default: a chart)" },
			{ "--real-time", "", "Make the simulator keep pace with the clock" },
			{ "--exposure", "TIME", "Such as 20ms, 1/50 or 600s (default: auto)" },
			{ "--gain", "DB", "Such as 6dB, or auto (default: 0dB with --exposure)" },
			{ "--mains", "50Hz|60Hz", "Keep automatic exposure clear of lamp flicker" },
			{ "--temperature", "T",
			  "First cool to this, such as -10C, and wait until steady" },
			{ "--frames", "N", "How many; stills are then named NAME-0001.EXT and on" },
			{ "--no-quiet", "", "Keep the clocks running through a long exposure" },
			{ "--no-overscan", "", "Write FITS as INDI does, with no optical black" },
			{ "--trigger", "", "Start each exposure by the trigger input" },
			{ "--type", "light|dark|bias|flat",
			  "The kind of frame, for a raw still's header" },
			{ "--filter", "NAME",
			  "The filter, for a raw still's header and to choose the flat" },
			{ "--object", "TEXT", "What it shows, for a raw still's header" },
			{ "--observer", "TEXT", "Who took it, for a raw still's header" },
		},
		pictureOptions(),
	}),
	{
		"interline capture --board sim -o chart.png",
		"interline capture --board sim --frames 15 -o clip.y4m",
		"interline capture --board sim --exposure 60s --type dark --frames 2 -o dark.fits",
	},
	capture,
});

} /* namespace */

} /* namespace interline::cli */
