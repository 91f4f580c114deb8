/* SPDX-License-Identifier: MIT */
/* What the kernel is told of a camera, and the units of its controls. */

#include <algorithm>
#include <cmath>
#include <set>

#include <gtest/gtest.h>

#include "base/error.h"
#include "daemon/shim/controls.h"
#include "daemon/shim/offers.h"
#include "daemon/shim/shim.h"
#include "sensor_db/database.h"

namespace interline::shim {

namespace {

struct Subject {
	explicit Subject(const std::string &name)
		: info{ .sensor = loadSensor(name), .maxGain = 64 }
	{
		for (const Mode &mode : info.sensor.modes) {
			modes.emplace_back(
				info, CompiledMode{ mode, {}, fpga::compile(info.sensor, mode) });
			modes.back().shortestExposure = 30e-6;
		}
	}

	std::vector<Offer> offers() const { return listOffers(info, modes, {}); }
	interline_description describe(const ShimOptions &options = { "camera" }) const
	{
		return describeCamera(info, modes, offers(), options);
	}

	SourceInfo info;
	std::vector<ModeInfo> modes;
};

interline_state defaults(const interline_description &description)
{
	const v4l2_area &array = description.pixel_array;
	interline_state state{ .crop = { 0, 0, array.width, array.height } };
	std::ranges::transform(description.ranges, state.controls, &interline_range::def);
	return state;
}

std::string text(v4l2_fract interval)
{
	return std::to_string(interval.numerator) + "/" + std::to_string(interval.denominator);
}

TEST(Offers, HaveTheIntervalsThatApplicationsKnow)
{
	const std::pair<double, const char *> cases[] = {
		{ 7.4897, "2/15" },	 { 29.959, "1/30" }, { 29.97, "1001/30000" },
		{ 59.94, "1001/60000" }, { 25, "1/25" },     { 4.995, "1001/5000" },
		{ 4.16667, "6/25" },	 { 0.01, "100/1" },
	};
	for (const auto &[rate, interval] : cases)
		EXPECT_EQ(text(nominalInterval(1 / rate)), interval) << rate;

	for (int step = 0; step < 2000; step++) {
		const double seconds = 1e-4 * std::pow(1.007, step);
		const v4l2_fract interval = nominalInterval(seconds);
		EXPECT_NEAR(interval.numerator / seconds / interval.denominator, 1, 0.002);
	}
}

TEST(Offers, StartWithTheWholePictureAndCoverEachModeInEachFormat)
{
	for (const std::string &name : sensorNames()) {
		const Subject subject(name);
		const std::vector<Offer> offers = subject.offers();
		EXPECT_EQ(offers[0].v4l2.pixelformat, V4L2_PIX_FMT_YUYV);
		EXPECT_EQ(offers[0].v4l2.field, V4L2_FIELD_NONE);
		EXPECT_EQ(offers[0].config.size, pipeline::nativeSize(subject.modes[0].layout));

		std::set<std::pair<unsigned, uint32_t>> pairs;
		for (const Offer &offer : offers)
			pairs.emplace(offer.v4l2.mode, offer.v4l2.pixelformat);
		const bool bayer = name == "icx205ak" || name == "icx432dqf" || name == "icx453aq";
		EXPECT_EQ(pairs.size(), (bayer ? 8 : 6) * subject.modes.size()) << name;
	}
}

TEST(Offers, ThatAreSharpHaveOnlySizesThatTheirRowsFill)
{
	const Subject subject("icx205ak");
	const auto heightsOf = [&](const std::vector<Offer> &offers, unsigned mode) {
		std::set<unsigned> heights;
		for (const Offer &offer : offers)
			if (offer.v4l2.mode == mode && offer.binning == 1)
				heights.insert(offer.v4l2.height);
		return heights;
	};

	const std::vector<Offer> all = subject.offers();
	const std::vector<Offer> sharp = onlySharp(all, subject.modes, "progressive");
	EXPECT_TRUE(heightsOf(all, 1).contains(480));
	EXPECT_EQ(heightsOf(sharp, 0), heightsOf(all, 0));
	/* The tallest is raw. */
	EXPECT_EQ(heightsOf(sharp, 1), (std::set{ 120U, 240U, 256U }));
	EXPECT_EQ(onlySharp(all, subject.modes, "high-rate").size(), all.size());
}

TEST(Offers, NameRawByItsMosaic)
{
	Subject subject("icx205ak");
	const auto rawFor = [&](const char *tile) {
		subject.modes.back().layout.mosaic = Mosaic::fromTile(tile);
		std::string fourccs;
		for (const Offer &offer : subject.offers()) {
			if (offer.isRaw() && offer.v4l2.mode == subject.modes.size() - 1)
				fourccs.append(
					reinterpret_cast<const char *>(&offer.v4l2.pixelformat), 4);
		}
		return fourccs;
	};
	EXPECT_EQ(rawFor("RGGB"), "RG16RGGBY16 ");
	EXPECT_EQ(rawFor("GRBG"), "GR16GRBGY16 ");
	EXPECT_EQ(rawFor("BGGR"), "BYR2BA81Y16 ");
	EXPECT_EQ(rawFor("GMYC"), "Y16 ");
}

/* As digits, those with which a raw format can show the crop. */
std::string binningsOf(const Subject &subject)
{
	std::set<char> digits;
	for (const Offer &offer : subject.offers())
		if (offer.cropStep)
			digits.insert('0' + offer.binning);
	return { digits.begin(), digits.end() };
}

TEST(Offers, HaveEachBinningThatKeepsTheSensorsLimits)
{
	for (const std::string &name : sensorNames()) {
		const Subject subject(name);
		EXPECT_EQ(binningsOf(subject), name == "icx453aq" ? "12468" : "12345678") << name;

		for (const Offer &offer : subject.offers()) {
			if (offer.binning > 1 && offer.isRaw()) {
				EXPECT_EQ(offer.v4l2.pixelformat, V4L2_PIX_FMT_Y16);
				EXPECT_NO_THROW(
					fpga::compileChecked(subject.info.sensor, offer.mode->mode))
					<< name << " " << offer.mode->mode.name;
			}
		}
	}
}

TEST(Offers, KeepTheMosaicAndTheOrderOfFieldsInARawCrop)
{
	const auto stepOf = [](const char *name, unsigned binning) {
		for (const Offer &offer : Subject(name).offers())
			if (offer.isRaw() && offer.binning == binning)
				return offer.cropStep;
		return 0U;
	};
	EXPECT_EQ(stepOf("icx205ak", 1), 2U);
	EXPECT_EQ(stepOf("icx205ak", 2), 1U);
	EXPECT_EQ(stepOf("icx639bka", 1), 4U);
	EXPECT_EQ(stepOf("icx639bka", 3), 2U);
}

TEST(Description, HasNoTriggerAndLessBinningForFirmwareOrARecording)
{
	Subject subject("icx453aq");
	const auto has = [&](interline_control control) -> bool {
		return subject.describe().controls & 1U << control;
	};
	EXPECT_TRUE(has(INTERLINE_CTRL_TRIGGER_MODE) && has(INTERLINE_CTRL_STROBE_DELAY));

	subject.info.fixedTiming = { .bin = 2 };
	EXPECT_FALSE(has(INTERLINE_CTRL_TRIGGER_MODE) || has(INTERLINE_CTRL_STROBE_DELAY));
	EXPECT_EQ(binningsOf(subject), "12");

	subject.info.fixedTiming.reset();
	subject.info.adjustable = false;
	EXPECT_FALSE(has(INTERLINE_CTRL_TRIGGER_MODE) || has(INTERLINE_CTRL_BINNING));
	EXPECT_TRUE(has(INTERLINE_CTRL_RAW_CROP));
}

TEST(Description, ForcesAModeByName)
{
	const Subject subject("icx205ak");
	EXPECT_THROW(subject.describe({ "camera", { "fast" } }), InputError);
	EXPECT_EQ(subject.describe({ "camera", { "High-Rate" } })
			  .ranges[INTERLINE_CTRL_READOUT_MODE]
			  .def,
		  2);
}

TEST(Description, RefusesASensorBeyondTheKernelsLimits)
{
	Subject subject("icx205ak");
	subject.modes.resize(INTERLINE_MAX_MODES + 1, subject.modes[0]);
	EXPECT_THROW(subject.describe(), InputError);
}

TEST(Controls, DefaultToTheCamerasOwnDefaults)
{
	const interline_description description = Subject("icx205ak").describe();
	const CameraControls controls = toCameraControls(description, defaults(description));
	const pipeline::Controls neutral;

	EXPECT_FALSE(controls.exposure.time || controls.exposure.gain);
	EXPECT_TRUE(controls.autoWhiteBalance);
	EXPECT_FALSE(controls.crop);
	EXPECT_EQ(controls.metering, Metering::Average);
	EXPECT_EQ(controls.trigger, Trigger::None);
	EXPECT_EQ(controls.strobe, Strobe{});
	EXPECT_EQ(controls.exposure.bias, 0);
	for (const auto member : { &pipeline::Controls::brightness, &pipeline::Controls::contrast,
				   &pipeline::Controls::saturation, &pipeline::Controls::sharpness,
				   &pipeline::Controls::denoise })
		EXPECT_EQ(controls.picture.*member, neutral.*member);
}

TEST(Controls, GiveTheStrobeAndTheMetering)
{
	const interline_description description = Subject("icx205ak").describe();
	interline_state state = defaults(description);
	state.controls[INTERLINE_CTRL_STROBE_DELAY] = 250;
	state.controls[INTERLINE_CTRL_STROBE_DURATION] =
		description.ranges[INTERLINE_CTRL_STROBE_DURATION].max;
	state.controls[INTERLINE_CTRL_STROBE_ACTIVE_LOW] = 1;
	state.controls[INTERLINE_CTRL_METERING] = INTERLINE_METERING_HIGHLIGHTS;

	const CameraControls controls = toCameraControls(description, state);
	EXPECT_EQ(controls.strobe, (Strobe{ 250e-6, kLongestStrobe, true }));
	EXPECT_EQ(controls.metering, Metering::Highlights);
}

TEST(Controls, RoundTripEveryGainCode)
{
	const interline_description description = Subject("icx205ak").describe();
	interline_state state = defaults(description);
	state.controls[INTERLINE_CTRL_EXPOSURE_AUTO] = V4L2_EXPOSURE_APERTURE_PRIORITY;

	auto &code = state.controls[INTERLINE_CTRL_GAIN];
	double gain = 0;
	for (code = 0; code <= description.ranges[INTERLINE_CTRL_GAIN].max; code++) {
		gain = toCameraControls(description, state).exposure.gain.value_or(0);
		ASSERT_EQ(toFrameSettings({ .analogueGain = 2, .digitalGain = gain / 2 }, {}).gain,
			  code);
	}
	EXPECT_NEAR(gain, 64, 0.1);
	EXPECT_EQ(toFrameSettings({ .analogueGain = 2, .digitalGain = 3 }, {}).analogue_gain, 602U);
}

TEST(Controls, LeaveColourOutForAMonochromeSensor)
{
	Subject subject("icx205ak");
	subject.info.sensor.colour.clear();
	const interline_description description = subject.describe();

	EXPECT_FALSE(description.controls & 1U << INTERLINE_CTRL_TEMPERATURE);
	EXPECT_EQ(toCameraControls(description, defaults(description)).picture.whiteBalance.red, 1);
}

} /* namespace */

} /* namespace interline::shim */
