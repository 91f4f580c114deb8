/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Translation between libcamera controls and those of the video node
 */

#include "controls.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <errno.h>
#include <limits>
#include <optional>
#include <utility>

#include <libcamera/control_ids.h>

#include "compat.h"

namespace libcamera {

namespace {

/* Lamps flicker at twice the mains frequency. In microseconds. */
constexpr int32_t kFlickerPeriod50Hz = 10000;
constexpr int32_t kFlickerPeriod60Hz = 8333;

/* After this long, the light may well be another. */
constexpr std::chrono::seconds kMeteringLife{ 30 };

/* A control whose V4L2 value is zero + scale * its libcamera value. */
struct LinearControl {
	const Control<float> *control;
	uint32_t cid;
	float scale;
	float zero;
};

const std::array<LinearControl, 5> kLinearControls = { {
	{ &controls::Brightness, V4L2_CID_BRIGHTNESS, 100, 0 },
	{ &controls::Contrast, V4L2_CID_CONTRAST, 100, 0 },
	{ &controls::Saturation, V4L2_CID_SATURATION, 100, 0 },
	{ &controls::Sharpness, V4L2_CID_SHARPNESS, 100, 0 },
	/* An index into a menu of half stops. */
	{ &controls::ExposureValue, V4L2_CID_AUTO_EXPOSURE_BIAS, 2, 4 },
} };

/* A control with two modes, which switches a V4L2 control between 0 and on. */
struct SwitchControl {
	const Control<int32_t> *control;
	uint32_t cid;
	int32_t offMode;
	int32_t onMode;
	int32_t on;
};

const std::array<SwitchControl, 2> kSwitchControls = { {
	{ &controls::draft::NoiseReductionMode, INTERLINE_CID_NOISE_REDUCTION,
	  controls::draft::NoiseReductionModeOff,
	  controls::draft::NoiseReductionModeFast, 100 },
	{ &controls::draft::TestPatternMode, V4L2_CID_TEST_PATTERN,
	  controls::draft::TestPatternModeOff,
	  controls::draft::TestPatternModeColorBars, 1 },
} };

/* V4L2_CID_GAIN counts hundredths of a decibel. */
float gainFactor(int64_t code)
{
	return std::pow(10.0, code / 2000.0);
}

double gainCode(float factor)
{
	return 2000.0 * std::log10(factor);
}

/* The camera exposes for longer than ExposureTime can express. */
int32_t saturate(int64_t value)
{
	return std::min<int64_t>(value, std::numeric_limits<int32_t>::max());
}

template<typename Convert>
void addRange(ControlInfoMap::Map *map, const ControlId *id,
	      const v4l2_query_ext_ctrl *info, Convert convert)
{
	if (!info)
		return;

	(*map)[id] = ControlInfo(convert(info->minimum), convert(info->maximum),
				 convert(info->default_value));
}

void addSwitch(ControlInfoMap::Map *map, const SwitchControl &entry,
	       const v4l2_query_ext_ctrl *info)
{
	if (!info)
		return;

	const std::array<ControlValue, 2> modes = { entry.offMode, entry.onMode };
	(*map)[entry.control] = ControlInfo(Span<const ControlValue>(modes),
					    modes[info->default_value != 0]);
}

/* A daemon that cannot crop has none. */
std::optional<SizeRange> cropSizes(const InterlineVideo &video)
{
	const v4l2_query_ext_ctrl *width = video.controlInfo(INTERLINE_CID_CROP_WIDTH);
	const v4l2_query_ext_ctrl *height = video.controlInfo(INTERLINE_CID_CROP_HEIGHT);
	if (!width || !height)
		return std::nullopt;

	return SizeRange(Size(width->minimum, height->minimum),
			 Size(width->maximum, height->maximum));
}

} /* namespace */

/* V4L2 controls to be set together. Those that the camera lacks are left out. */
class InterlineControls::Batch
{
public:
	explicit Batch(InterlineVideo *video)
		: video_(video), list_(video->controls())
	{
	}

	void set(uint32_t cid, double value)
	{
		const v4l2_query_ext_ctrl *info = video_->controlInfo(cid);
		if (!info)
			return;

		/* Unlike std::clamp(), these two put even a NaN in range. */
		value = std::fmin(std::fmax(value, info->minimum), info->maximum);

		const int64_t code = std::llround(value);
		if (info->type == V4L2_CTRL_TYPE_INTEGER64)
			list_.set(cid, code);
		else
			list_.set(cid, static_cast<int32_t>(code));
	}

	void setDefault(uint32_t cid)
	{
		if (const v4l2_query_ext_ctrl *info = video_->controlInfo(cid))
			set(cid, info->default_value);
	}

	int commit()
	{
		int ret = video_->setControls(&list_);
		return ret > 0 ? -EINVAL : ret;
	}

private:
	InterlineVideo *video_;
	ControlList list_;
};

ControlInfoMap InterlineControls::describe(const InterlineVideo &video,
					   const InterlineFormat &format)
{
	ControlInfoMap::Map map;

	map[&controls::AeEnable] = ControlInfo(false, true, true);
	compat::addExposureModes(&map);
	addRange(&map, &controls::ExposureTime,
		 video.controlInfo(INTERLINE_CID_EXPOSURE_US), saturate);
	addRange(&map, &controls::AnalogueGain,
		 video.controlInfo(V4L2_CID_GAIN), gainFactor);

	if (video.controlInfo(V4L2_CID_POWER_LINE_FREQUENCY))
		compat::addFlickerControls(&map, ControlInfo(kFlickerPeriod60Hz,
							     kFlickerPeriod50Hz));

	if (video.controlInfo(V4L2_CID_AUTO_WHITE_BALANCE))
		map[&controls::AwbEnable] = ControlInfo(false, true, true);
	addRange(&map, &controls::ColourTemperature,
		 video.controlInfo(V4L2_CID_WHITE_BALANCE_TEMPERATURE), saturate);

	for (const LinearControl &entry : kLinearControls)
		addRange(&map, entry.control, video.controlInfo(entry.cid),
			 [&](int64_t code) { return (code - entry.zero) / entry.scale; });

	for (const SwitchControl &entry : kSwitchControls)
		addSwitch(&map, entry, video.controlInfo(entry.cid));

	if (const auto sizes = cropSizes(video)) {
		const Rectangle whole(sizes->max);
		map[&controls::ScalerCrop] =
			ControlInfo(format.isRaw() ? whole : Rectangle(sizes->min), whole, whole);
	}

	const auto [shortest, longest] = std::minmax_element(format.durations.begin(),
							     format.durations.end());
	map[&controls::FrameDurationLimits] =
		ControlInfo(*shortest, *longest, compat::bothLimits(format.durations.front()));

	return ControlInfoMap(std::move(map), controls::controls);
}

/*
 * Of the durations within the limits the first is best, as the faster readout
 * modes skip rows. If there is none, take the nearest.
 */
int64_t InterlineControls::frameDuration(const InterlineFormat &format,
					 const ControlList &list)
{
	const auto limits = list.get(controls::FrameDurationLimits);
	if (!limits || (*limits)[1] <= 0)
		return format.durations.front();

	const int64_t shortest = std::max<int64_t>((*limits)[0], 0);
	const int64_t longest = (*limits)[1];
	const auto miss = [&](int64_t duration) {
		return std::max<int64_t>({ shortest - duration, duration - longest, 0 });
	};

	return *std::min_element(format.durations.begin(), format.durations.end(),
				 [&](int64_t a, int64_t b) { return miss(a) < miss(b); });
}

void InterlineControls::report(const InterlineVideo &video,
			       const InterlineSetup &setup,
			       const interline_frame_event &frame,
			       ControlList *metadata)
{
	const interline_frame_settings &settings = frame.settings;
	const v4l2_rect &crop = frame.crop;

	metadata->set(controls::ExposureTime,
		      saturate(std::llround(settings.exposure_ns / 1000.0)));

	/*
	 * Like the control, this includes the digital gain that takes over where
	 * the converter's ends. Raw frames don't get that part.
	 */
	const bool hasRaw = setup.raw || setup.format.isRaw();
	metadata->set(controls::AnalogueGain,
		      gainFactor(hasRaw ? settings.analogue_gain : settings.gain));
	if (setup.raw)
		metadata->set(controls::DigitalGain,
			      gainFactor(int64_t{ settings.gain } - settings.analogue_gain));

	if (video.controlInfo(V4L2_CID_WHITE_BALANCE_TEMPERATURE))
		metadata->set(controls::ColourTemperature,
			      saturate(settings.temperature));

	if (const auto sizes = cropSizes(video))
		metadata->set(controls::ScalerCrop,
			      crop.width ? Rectangle(crop.left, crop.top, crop.width, crop.height)
					 : Rectangle(sizes->max));
}

void InterlineControls::reportRaw(const interline_raw_header &header, ControlList *metadata)
{
	const auto factor = [](double value) -> float { return value / INTERLINE_RAW_UNITY; };

	const int32_t black = header.black_level;
	metadata->set(controls::SensorBlackLevels, { black, black, black, black });
	if (!header.gains[0])
		return;

	std::array<float, 9> matrix;
	std::transform(std::begin(header.matrix), std::end(header.matrix), matrix.begin(), factor);
	metadata->set(controls::ColourGains, { factor(header.gains[0]), factor(header.gains[1]) });
	metadata->set(controls::ColourCorrectionMatrix, Span<const float, 9>(matrix));
}

/*
 * V4L2 controls keep what the previous application set, whereas libcamera
 * applications count on starting from the defaults.
 */
int InterlineControls::reset(InterlineVideo *video, Transform transform)
{
	const std::optional<Metered> metered = metered_;
	*this = {};
	metered_ = metered;

	Batch batch(video);

	batch.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_AUTO);
	batch.set(V4L2_CID_AUTO_WHITE_BALANCE, true);
	batch.set(V4L2_CID_HFLIP, !!(transform & Transform::HFlip));
	batch.set(V4L2_CID_VFLIP, !!(transform & Transform::VFlip));

	batch.setDefault(INTERLINE_CID_METERING);
	batch.setDefault(INTERLINE_CID_TRIGGER_MODE);
	for (const LinearControl &entry : kLinearControls)
		batch.setDefault(entry.cid);
	for (const SwitchControl &entry : kSwitchControls)
		batch.setDefault(entry.cid);
	if (const auto sizes = cropSizes(*video))
		applyCrop(Rectangle(sizes->max), &batch);

	return batch.commit();
}

int InterlineControls::apply(InterlineVideo *video, const ControlList &list)
{
	Batch batch(video);

	applyExposure(list, &batch);
	applyFlicker(list, &batch);
	applyWhiteBalance(list, &batch);
	if (const auto crop = compat::scalerCrop(list))
		applyCrop(*crop, &batch);

	for (const LinearControl &entry : kLinearControls) {
		if (const auto value = list.get(*entry.control))
			batch.set(entry.cid, entry.zero + entry.scale * *value);
	}

	for (const SwitchControl &entry : kSwitchControls) {
		if (const auto mode = list.get(*entry.control))
			batch.set(entry.cid, *mode == entry.offMode ? 0 : entry.on);
	}

	return batch.commit();
}

void InterlineControls::remember(const interline_frame_settings &settings)
{
	metered_.reset();
	if (isAutomatic())
		metered_ = { settings, exposureValue_, utils::clock::now() };
}

/*
 * Applications preview, configure for a still, and keep its first frame. The
 * daemon meters each stream anew, and in a slow mode has no time to. So that
 * frame gets the exposure of the last one.
 */
int InterlineControls::holdExposure(InterlineVideo *video)
{
	held_ = metered_ && isAutomatic() && metered_->exposureValue == exposureValue_ &&
		utils::clock::now() - metered_->when < kMeteringLife;
	if (!held_)
		return 0;

	Batch batch(video);
	batch.set(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
	batch.set(INTERLINE_CID_EXPOSURE_US, metered_->settings.exposure_ns / 1000.0);
	batch.set(V4L2_CID_GAIN, metered_->settings.gain);
	return batch.commit();
}

void InterlineControls::releaseExposure(InterlineVideo *video)
{
	if (!std::exchange(held_, false))
		return;

	Batch batch(video);
	batch.set(V4L2_CID_EXPOSURE_AUTO, exposureMode());
	batch.commit();
}

v4l2_exposure_auto_type InterlineControls::exposureMode() const
{
	/* By manual time, then by manual gain, which stands in for the iris. */
	static constexpr v4l2_exposure_auto_type kModes[2][2] = {
		{ V4L2_EXPOSURE_AUTO, V4L2_EXPOSURE_APERTURE_PRIORITY },
		{ V4L2_EXPOSURE_SHUTTER_PRIORITY, V4L2_EXPOSURE_MANUAL },
	};

	return kModes[manualTime_][manualGain_];
}

void InterlineControls::applyExposure(const ControlList &list, Batch *batch)
{
	exposureValue_ = list.get(controls::ExposureValue).value_or(exposureValue_);

	const compat::ManualExposure manual = compat::readExposureModes(list);
	manualTime_ = manual.time.value_or(manualTime_);
	manualGain_ = manual.gain.value_or(manualGain_);
	if (manual.time || manual.gain)
		batch->set(V4L2_CID_EXPOSURE_AUTO, exposureMode());

	const auto time = list.get(controls::ExposureTime);
	if (time && manualTime_)
		batch->set(INTERLINE_CID_EXPOSURE_US, *time);

	const auto gain = list.get(controls::AnalogueGain);
	if (gain && manualGain_)
		batch->set(V4L2_CID_GAIN, gainCode(*gain));
}

void InterlineControls::applyFlicker(const ControlList &list, Batch *batch)
{
	if (!compat::readFlicker(list, &avoidFlicker_, &flickerPeriod_))
		return;

	v4l2_power_line_frequency mains;
	if (!avoidFlicker_ || !flickerPeriod_)
		mains = V4L2_CID_POWER_LINE_FREQUENCY_DISABLED;
	else if (flickerPeriod_ > (kFlickerPeriod50Hz + kFlickerPeriod60Hz) / 2)
		mains = V4L2_CID_POWER_LINE_FREQUENCY_50HZ;
	else
		mains = V4L2_CID_POWER_LINE_FREQUENCY_60HZ;

	batch->set(V4L2_CID_POWER_LINE_FREQUENCY, mains);
}

void InterlineControls::applyWhiteBalance(const ControlList &list, Batch *batch)
{
	if (const auto enable = list.get(controls::AwbEnable)) {
		manualWhiteBalance_ = !*enable;
		batch->set(V4L2_CID_AUTO_WHITE_BALANCE, *enable);
	}

	const auto temperature = list.get(controls::ColourTemperature);
	if (!temperature || !manualWhiteBalance_)
		return;

	/* The balances still hold the tint that was last found automatically. */
	batch->set(V4L2_CID_WHITE_BALANCE_TEMPERATURE, *temperature);
	batch->setDefault(V4L2_CID_RED_BALANCE);
	batch->setDefault(V4L2_CID_BLUE_BALANCE);
}

void InterlineControls::applyCrop(const Rectangle &crop, Batch *batch)
{
	batch->set(INTERLINE_CID_CROP_LEFT, crop.x);
	batch->set(INTERLINE_CID_CROP_TOP, crop.y);
	batch->set(INTERLINE_CID_CROP_WIDTH, crop.width);
	batch->set(INTERLINE_CID_CROP_HEIGHT, crop.height);
}

} /* namespace libcamera */
