/* SPDX-License-Identifier: MIT */
/* V4L2's controls: their ranges, and their units against the camera's. */

#include "daemon/shim/controls.h"

#include <algorithm>
#include <cmath>

#include "base/decibels.h"
#include "pipeline/colour/colour_model.h"

namespace interline::shim {

namespace {

constexpr double kMicroseconds = 1e6;
constexpr double kAbsoluteUnits = 1e4; /* of V4L2_CID_EXPOSURE_ABSOLUTE, in a second */
constexpr double kPercent = 100;
constexpr double kBalanceUnity = 1000;
constexpr int kNoBias = 4; /* the middle of a menu of half stops */
/* By enum interline_trigger. */
constexpr Trigger kTriggers[] = { Trigger::None, Trigger::Rising, Trigger::Falling,
				  Trigger::Software };

/* In hundredths of a decibel. */
long gainCode(double factor)
{
	return std::lround(100 * toDecibels(std::max(factor, 1.0)));
}

double gainFactor(double code)
{
	return fromDecibels(code / 100);
}

interline_range exposureRange(std::span<const ModeInfo> modes, double unitsPerSecond)
{
	const double shortest =
		std::ranges::min(modes, {}, &ModeInfo::shortestExposure).shortestExposure;
	const long long min = std::max(1LL, std::llround(shortest * unitsPerSecond));
	return { min, std::llround(kMaxExposure * unitsPerSecond),
		 std::max(min, std::llround(ExposureRequest{}.exposure * unitsPerSecond)) };
}

double mainsHertz(long long choice)
{
	switch (choice) {
	case V4L2_CID_POWER_LINE_FREQUENCY_50HZ:
		return 50;
	case V4L2_CID_POWER_LINE_FREQUENCY_60HZ:
		return 60;
	default:
		return 0;
	}
}

} /* namespace */

void describeControls(const SourceInfo &info, std::span<const ModeInfo> modes, unsigned forcedMode,
		      interline_description &description)
{
	const auto add = [&](interline_control control, const interline_range &range) {
		description.controls |= 1U << control;
		description.ranges[control] = range;
	};

	add(INTERLINE_CTRL_EXPOSURE_AUTO,
	    { 0, V4L2_EXPOSURE_APERTURE_PRIORITY, V4L2_EXPOSURE_AUTO });
	add(INTERLINE_CTRL_EXPOSURE_US, exposureRange(modes, kMicroseconds));
	add(INTERLINE_CTRL_EXPOSURE_ABSOLUTE, exposureRange(modes, kAbsoluteUnits));
	add(INTERLINE_CTRL_GAIN, { 0, gainCode(info.maxGain), 0 });
	add(INTERLINE_CTRL_READOUT_MODE, { 0, std::ssize(modes), forcedMode });
	add(INTERLINE_CTRL_EXPOSURE_BIAS, { 0, 2 * kNoBias, kNoBias });
	add(INTERLINE_CTRL_POWER_LINE_FREQUENCY,
	    { 0, V4L2_CID_POWER_LINE_FREQUENCY_60HZ, V4L2_CID_POWER_LINE_FREQUENCY_DISABLED });
	add(INTERLINE_CTRL_BRIGHTNESS, { -100, 100, 0 });
	add(INTERLINE_CTRL_CONTRAST, { 0, 200, 100 });
	add(INTERLINE_CTRL_SHARPNESS, { 0, 400, 100 });
	add(INTERLINE_CTRL_NOISE_REDUCTION, { 0, 400, 100 });
	add(INTERLINE_CTRL_HFLIP, { 0, 1, 0 });
	add(INTERLINE_CTRL_VFLIP, { 0, 1, 0 });
	add(INTERLINE_CTRL_TEST_PATTERN, { 0, 1, 0 });
	add(INTERLINE_CTRL_METERING, { 0, INTERLINE_METERING_HIGHLIGHTS, 0 });
	if (const int most = std::ranges::max(description.binnings); most > 1)
		add(INTERLINE_CTRL_BINNING, { 1, most, 1 });
	if (std::ranges::max(description.crop_steps))
		add(INTERLINE_CTRL_RAW_CROP, { 0, 1, 0 });

	if (info.adjustable && !info.fixedTiming) {
		const long long longest = std::llround(kLongestStrobe * kMicroseconds);
		add(INTERLINE_CTRL_TRIGGER_MODE, { 0, INTERLINE_TRIGGER_SOFTWARE, 0 });
		add(INTERLINE_CTRL_SOFTWARE_TRIGGER, {});
		add(INTERLINE_CTRL_MISSED_TRIGGERS, { 0, INT32_MAX, 0 });
		add(INTERLINE_CTRL_STROBE_DURATION, { 0, longest, 0 });
		add(INTERLINE_CTRL_STROBE_DELAY, { 0, longest, 0 });
		add(INTERLINE_CTRL_STROBE_ACTIVE_LOW, { 0, 1, 0 });
	}
	if (info.sensor.colour.empty())
		return;

	add(INTERLINE_CTRL_AUTO_WHITE_BALANCE, { 0, 1, 1 });
	add(INTERLINE_CTRL_DO_WHITE_BALANCE, {});
	/* They hold any white that the button takes. */
	using Model = pipeline::ColourModel;
	add(INTERLINE_CTRL_TEMPERATURE,
	    { std::llround(Model::kMinKelvin), std::llround(Model::kMaxKelvin), 6500 });
	for (const interline_control gain :
	     { INTERLINE_CTRL_RED_BALANCE, INTERLINE_CTRL_BLUE_BALANCE })
		add(gain, { std::llround(Model::kMinGain * kBalanceUnity),
			    std::llround(Model::kMaxGain * kBalanceUnity), 1000 });
	add(INTERLINE_CTRL_SATURATION, { 0, 200, 100 });
}

CameraControls toCameraControls(const interline_description &description,
				const interline_state &state)
{
	const auto &values = state.controls;
	CameraControls controls;

	const auto exposure = values[INTERLINE_CTRL_EXPOSURE_AUTO];
	if (exposure == V4L2_EXPOSURE_MANUAL || exposure == V4L2_EXPOSURE_SHUTTER_PRIORITY)
		controls.exposure.time = values[INTERLINE_CTRL_EXPOSURE_US] / kMicroseconds;
	if (exposure == V4L2_EXPOSURE_MANUAL || exposure == V4L2_EXPOSURE_APERTURE_PRIORITY)
		controls.exposure.gain = gainFactor(values[INTERLINE_CTRL_GAIN]);
	controls.exposure.bias = (values[INTERLINE_CTRL_EXPOSURE_BIAS] - kNoBias) / 2.0;
	controls.exposure.mainsHertz = mainsHertz(values[INTERLINE_CTRL_POWER_LINE_FREQUENCY]);
	if (values[INTERLINE_CTRL_METERING] == INTERLINE_METERING_HIGHLIGHTS)
		controls.metering = Metering::Highlights;

	controls.trigger = kTriggers[values[INTERLINE_CTRL_TRIGGER_MODE]];
	controls.strobe = { .delay = values[INTERLINE_CTRL_STROBE_DELAY] / kMicroseconds,
			    .width = values[INTERLINE_CTRL_STROBE_DURATION] / kMicroseconds,
			    .activeLow = values[INTERLINE_CTRL_STROBE_ACTIVE_LOW] != 0 };

	pipeline::Controls &picture = controls.picture;
	picture.brightness = values[INTERLINE_CTRL_BRIGHTNESS] / kPercent;
	picture.contrast = values[INTERLINE_CTRL_CONTRAST] / kPercent;
	picture.sharpness = values[INTERLINE_CTRL_SHARPNESS] / kPercent;
	picture.denoise = values[INTERLINE_CTRL_NOISE_REDUCTION] / kPercent;
	picture.flipHorizontal = values[INTERLINE_CTRL_HFLIP];
	picture.flipVertical = values[INTERLINE_CTRL_VFLIP];
	picture.testPattern = values[INTERLINE_CTRL_TEST_PATTERN];

	const v4l2_rect &crop = state.crop;
	if (crop.width < description.pixel_array.width ||
	    crop.height < description.pixel_array.height)
		controls.crop = { { unsigned(crop.left), unsigned(crop.top) },
				  { crop.width, crop.height } };

	if (description.controls & 1U << INTERLINE_CTRL_AUTO_WHITE_BALANCE) {
		controls.autoWhiteBalance = values[INTERLINE_CTRL_AUTO_WHITE_BALANCE];
		picture.whiteBalance = { double(values[INTERLINE_CTRL_TEMPERATURE]),
					 values[INTERLINE_CTRL_RED_BALANCE] / kBalanceUnity,
					 values[INTERLINE_CTRL_BLUE_BALANCE] / kBalanceUnity };
		picture.saturation = values[INTERLINE_CTRL_SATURATION] / kPercent;
	}
	return controls;
}

interline_frame_settings toFrameSettings(const pipeline::Frame &frame,
					 const pipeline::WhiteBalance &whiteBalance)
{
	return {
		.exposure_ns = uint64_t(std::llround(frame.exposure * 1e9)),
		.gain = uint32_t(gainCode(frame.analogueGain * frame.digitalGain)),
		.temperature = uint32_t(std::lround(whiteBalance.kelvin)),
		.red_balance = uint32_t(std::lround(whiteBalance.red * kBalanceUnity)),
		.blue_balance = uint32_t(std::lround(whiteBalance.blue * kBalanceUnity)),
		.analogue_gain = uint32_t(gainCode(frame.analogueGain)),
	};
}

} /* namespace interline::shim */
