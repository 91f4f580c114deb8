/* SPDX-License-Identifier: MIT */
/* What 'interline capture' is asked to take. */

#include "cli/capture/plan.h"

#include <algorithm>
#include <cmath>

#include "base/decibels.h"
#include "base/error.h"
#include "cli/frames/picture_options.h"
#include "pipeline/white_area.h"

namespace interline::cli {

namespace {

constexpr unsigned kMostFrames = 100'000'000;
/* A year, in seconds. */
constexpr double kLongestSeries = 365 * 24 * 3600;

/* What reads a pipe is mostly ffmpeg. */
formats::FileType fileTypeFrom(const Arguments &arguments)
{
	if (const std::optional<formats::FileType> type = outputType(arguments))
		return *type;
	const std::string output = arguments.text("--output");
	return output == formats::kStandardStream ? formats::FileType::Y4m
						  : formats::requireFileType(output);
}

FrameType frameTypeFrom(const Arguments &arguments)
{
	std::vector<std::string> names;
	names.reserve(kFrameTypes.size());
	for (const FrameType &type : kFrameTypes)
		names.emplace_back(type.name);
	return kFrameTypes[arguments.choice("--type", names).value_or(0)];
}

std::vector<double> exposuresFrom(const Arguments &arguments, std::string_view frameType)
{
	const std::vector<Arguments> parts = arguments.parts("--exposure");
	if (parts.empty() || arguments.text("--exposure") == "auto") {
		if (frameType == "dark")
			arguments.fail("--type", "a dark frame needs --exposure");
		return frameType == "bias" ? std::vector{ 0.0 } : std::vector<double>{};
	}

	std::vector<double> exposures;
	for (const Arguments &part : parts) {
		/* Or "0,5s" would be two exposures. */
		if (parts.size() > 1 && part.text("--exposure") == "0")
			arguments.fail("--exposure",
				       "each of a list needs its unit, as in 0s,5s; a "
				       "fraction has a point, as in 0.5s");
		exposures.push_back(*part.quantity("--exposure", Unit::Second, 0, kMaxExposure));
	}
	return exposures;
}

/* Whoever sets the exposure expects the picture to follow it, and no gain to undo that. */
std::optional<double> gainFrom(const Arguments &arguments, const SourceInfo &info, size_t exposures)
{
	if (!arguments.has("--gain"))
		return exposures ? std::optional(1.0) : std::nullopt;
	if (arguments.text("--gain") != "auto")
		return fromDecibels(
			*arguments.quantity("--gain", Unit::Decibel, 0, toDecibels(info.maxGain)));
	if (exposures > 1)
		arguments.fail("--gain", "auto would undo a list of exposures");
	return std::nullopt;
}

Strobe strobeFrom(const Arguments &arguments)
{
	const auto seconds = [&](const char *name) {
		return arguments.quantity(name, Unit::Second, 0, kLongestStrobe).value_or(0);
	};
	return { seconds("--strobe-delay"), seconds("--strobe-width"),
		 arguments.choice("--strobe-polarity", { "high", "low" }) == 1 };
}

void checkPacing(const Plan &plan, const Arguments &arguments, const SourceInfo &info)
{
	const Trigger trigger = plan.controls.trigger;
	if (plan.interval && (trigger == Trigger::Rising || trigger == Trigger::Falling))
		arguments.fail("--interval", "the trigger input sets the pace already");
	if (plan.interval && !plan.duration && !arguments.has("--frames"))
		arguments.fail("--interval", "say how long with --duration or --frames");
	if (!info.adjustable && plan.round() > 1)
		arguments.fail("--exposure",
			       "a recording has only the exposures that it was made with");
	if (!info.adjustable && trigger == Trigger::Software)
		arguments.fail("--trigger", "a recording cannot be triggered");
	checkTrigger(info, { .trigger = trigger, .strobe = plan.controls.strobe });
}

void checkOutput(const Plan &plan, const Arguments &arguments, const Mode &mode,
		 const Sensor &sensor)
{
	if (plan.fileType != formats::FileType::Fits)
		arguments.refuse({ "--no-overscan" }, "it is for raw stills in FITS");
	if (plan.fileType != formats::FileType::Tiff)
		arguments.refuse({ "--linear" },
				 "it is for .tif; .fits, .dng and .pgm are linear already");
	if (plan.linear)
		arguments.refuse({ "--size", "--depth", "--white-balance" },
				 "with --linear, the samples stay as they are");
	if (plan.look.meterHighlights && plan.manual())
		arguments.fail("--metering", "it needs an automatic exposure or gain");

	const pipeline::Size size = plan.look.config.size;
	if (plan.look.whiteArea)
		pipeline::checkArea(*plan.look.whiteArea,
				    size.width ? size
					       : pipeline::nativeSize(frameLayout(sensor, mode)));
}

} /* namespace */

Trigger triggerFrom(const Arguments &arguments)
{
	constexpr Trigger kTriggers[] = { Trigger::None, Trigger::Rising, Trigger::Falling,
					  Trigger::Software };

	if (arguments.has("--trigger") && arguments.text("--trigger").empty())
		return Trigger::Rising;
	return kTriggers[arguments.choice("--trigger", { "none", "rising", "falling", "software" })
				 .value_or(0)];
}

Plan::Plan(const Arguments &arguments, const SourceInfo &info, const Mode &mode)
	: fileType(fileTypeFrom(arguments)), frameType(frameTypeFrom(arguments)),
	  look(lookFrom(arguments, fileType)), linear(arguments.has("--linear")),
	  exposures(exposuresFrom(arguments, frameType.name)),
	  interval(arguments.quantity("--interval", Unit::Second, 1e-3, kLongestSeries)),
	  duration(arguments.quantity("--duration", Unit::Second, 1e-3, kLongestSeries)),
	  frames(arguments.integer("--frames", 1, kMostFrames))
{
	if (!frames && !duration)
		frames = round();

	if (!exposures.empty())
		controls.exposure.time = exposures.front();
	controls.exposure.gain = gainFrom(arguments, info, exposures.size());
	controls.exposure.mainsHertz =
		arguments.quantity("--mains", Unit::Hertz, 50, 60).value_or(0);
	controls.metering = look.meterHighlights ? Metering::Highlights : Metering::Average;
	controls.trigger = triggerFrom(arguments);
	controls.strobe = strobeFrom(arguments);
	controls.autoWhiteBalance = !look.light;
	controls.picture = look.controls;

	checkPacing(*this, arguments, info);
	checkOutput(*this, arguments, mode, info.sensor);
}

unsigned Plan::mostFrames(double framePeriod) const
{
	/* The board's clock may be a little faster than the sensor's file says. */
	constexpr double kSlack = 1.05;

	const double rounds =
		duration ? std::ceil(kSlack * *duration /
				     std::max(interval.value_or(0), round() * framePeriod)) +
				   1
			 : kMostFrames;
	return std::min<double>(frames.value_or(kMostFrames), rounds * round());
}

std::vector<Option> planOptions()
{
	return {
		{ "--exposure", "TIME[,TIME...]",
		  "Such as 20ms, 1/50 or 600s; those of a list are taken in turn (default: auto)" },
		{ "--gain", "DB", "Such as 6dB, or auto (default: 0dB with --exposure)" },
		{ "--mains", "50Hz|60Hz", "Keep automatic exposure clear of lamp flicker" },
		{ "--frames", "N", "How many; stills are then named NAME-0001.EXT and on" },
		{ "--interval", "TIME", "From one frame, or one list of exposures, to the next" },
		{ "--duration", "TIME", "Go on for this long, such as 90s, 10min or 2h" },
		{ "--trigger", "none|rising|falling|software",
		  "Start each exposure by an edge at the trigger input (rising, if none is named), "
		  "or "
		  "by --interval or a line on standard input",
		  Option::Bare },
		{ "--strobe-delay", "TIME",
		  "From the start of the exposure to the strobe's pulse" },
		{ "--strobe-width", "TIME", "Of that pulse (default: the mode's own)" },
		{ "--strobe-polarity", "high|low", "The level during that pulse (default: high)" },
		{ "--linear", "", "Write the sensor's 16-bit samples to a .tif, for measuring" },
		{ "--no-overscan", "", "Write FITS as INDI does, with no optical black" },
		{ "--type", "light|dark|bias|flat", "The kind of frame, for a raw still's header" },
	};
}

} /* namespace interline::cli */
