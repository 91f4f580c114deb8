/* SPDX-License-Identifier: MIT */
/* indi_interline_ccd through a real indiserver, judged by the FITS files that arrive. */

#include <algorithm>
#include <numeric>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "formats/image_file.h"
#include "formats/keywords.h"
#include "tests/indi/fixture.h"

namespace interline::test {

using formats::Raster;
using testing::IsSubstring;

namespace {

double signal(const Raster &image)
{
	return std::reduce(image.samples.begin(), image.samples.end(), 0.0) / image.samples.size() -
	       image.metadata.blackLevel.value();
}

std::string mosaicOf(const Raster &image)
{
	return image.metadata.mosaic ? formats::mosaicText(*image.metadata.mosaic) : "WW";
}

/* A shadow that only the flats have, so that applying them shows. */
constexpr double kShade = 0.6;

void shadeLeftHalf(const std::string &file)
{
	Raster image = formats::readImage(file);
	const double black = image.metadata.blackLevel.value();
	for (size_t index = 0; index < image.samples.size(); index++) {
		if (index % image.width < image.width / 2)
			image.samples[index] = black + kShade * (image.samples[index] - black);
	}
	writeFile(file, formats::encodeImage(image, formats::FileType::Fits));
}

double leftOverRight(const Raster &image)
{
	double sums[2] = {};
	for (size_t index = 0; index < image.samples.size(); index++)
		sums[index % image.width >= image.width / 2] +=
			image.samples[index] - image.metadata.blackLevel.value();
	return sums[0] / sums[1];
}

TEST_F(Indi, TwiceTheExposureGivesTwiceTheSignal)
{
	startDaemon();
	connect();
	const Raster one = expose(1);
	const Raster two = expose(2);

	EXPECT_GT(signal(one), 100);
	EXPECT_NEAR(signal(two) / signal(one), 2, 0.04);
	EXPECT_NEAR(two.metadata.exposure.value(), 2, 0.01);
	EXPECT_EQ(two.metadata.temperature, 25);

	const std::vector<double> &countdown = client->countdown;
	EXPECT_TRUE(std::ranges::is_sorted(countdown, std::greater()));
	EXPECT_EQ(countdown.at(0), 2);
	EXPECT_LT(countdown.back(), 2);

	const Outcome verdict = run({ "fitsverify", "-q", dir / "last.fits" });
	EXPECT_EQ(verdict.status, 0) << verdict.out;
}

TEST_F(Indi, AnAbortFreesTheCameraAtOnce)
{
	startDaemon();
	connect();
	begin(3600);
	client->await([&] { return client->countdown.back() < 3600; });

	EXPECT_EQ(turnOn("CCD_ABORT_EXPOSURE", "ABORT"), "Ok");
	EXPECT_EQ(client->properties.at("CCD_EXPOSURE").state, "Idle");
	EXPECT_NEAR(expose(0.1).metadata.exposure.value(), 0.1, 0.001);
}

TEST_F(Indi, AFrameThatIsSetDuringAnExposureIsForTheNext)
{
	simulate();
	begin(3600);
	EXPECT_EQ(setBinning("2", "2"), "Ok");
	EXPECT_EQ(expose(0.01).width, 16U);

	begin(1);
	EXPECT_EQ(setFrame("0", "0", "24", "16"), "Ok");
	EXPECT_EQ(awaitPicture().width, 16U);
	EXPECT_EQ(expose(0.01).width, 12U);
}

TEST_F(Indi, WhatItAnnouncesIsWhatItSends)
{
	simulate();
	const auto &cfa = client->properties.at("CCD_CFA");
	EXPECT_EQ(cfa.asDefined.at("CFA_TYPE"), "RGGB");

	setFrame("5", "3", "16", "8");
	turnOn("CONFIG_PROCESS", "CONFIG_SAVE");
	EXPECT_EQ(cfa.values.at("CFA_TYPE"), "BGGR");
	EXPECT_EQ(mosaicOf(expose(0.01)), "BG/GR");
	client->set("CCD_CFA", { { "CFA_TYPE", "GBRG" } });
	EXPECT_EQ(cfa.values.at("CFA_TYPE"), "BGGR");

	setBinning("2", "1");
	EXPECT_EQ(cfa.values.at("CFA_TYPE"), "");

	turnOn("CCD_TRANSFER_FORMAT", "FORMAT_NATIVE");
	begin(0.01);
	client->awaitState("CCD_EXPOSURE", "Ok");
	EXPECT_EQ(client->blobFormat, ".bin");
	turnOn("CCD_TRANSFER_FORMAT", "FORMAT_FITS");
	expose(0.01);
	EXPECT_EQ(client->blobFormat, ".fits");
}

TEST_F(Indi, SavedSettingsApplyOnConnecting)
{
	turnOn("CONFIG_PROCESS", "CONFIG_SAVE");
	simulate();
	EXPECT_EQ(client->properties.at("UPLOAD_SETTINGS").values.at("UPLOAD_DIR"), dir.path());
	client->set("CCD_GAIN", { { "GAIN", "12" } });
	client->set("CCD_SPEED", { { "SLOW", "2" } });
	setBinning("2", "1");
	turnOn("CONFIG_PROCESS", "CONFIG_SAVE");

	restartDriver();
	simulate();
	const Raster image = expose(0.01);
	EXPECT_NEAR(image.metadata.gain.value(), 12, 0.3);
	EXPECT_EQ(image.metadata.mode.text(), "progressive:bin2x1:slow2");
}

TEST_F(Indi, ASmallFormatLeavesNoCropBehind)
{
	std::string small = tinySensorText().substr(tinySensorText().find("  progressive:"));
	small = replaced(replaced(small, "progressive", "small"), "height: 16", "height: 8");
	small = replaced(small, "period: 1, lines: [[0]]", "period: 2, lines: [[0, 1]]");
	small = replaced(small, "lines: 16, waveform: shift",
			 "lines: 8, waveform: shift, repeats: 2");
	writeFile(sensor, tinySensorText() + replaced(small, "357.95 Hz", "596.6 Hz"));

	simulate();
	ASSERT_EQ(turnOn("CCD_CAPTURE_FORMAT", "small"), "Ok");
	EXPECT_EQ(setFrame("0", "0", "32", "16"), "Ok");
	EXPECT_EQ(client->number("CCD_FRAME", "HEIGHT"), 8);

	/* As Ekos does. */
	turnOn("CCD_CAPTURE_FORMAT", "progressive");
	setFrame("0", "0", "32", "8");
	EXPECT_EQ(expose(0.01).height, 16U);

	turnOn("CCD_CAPTURE_FORMAT", "small");
	setFrame("8", "0", "16", "8");
	turnOn("CONFIG_PROCESS", "CONFIG_SAVE");
	turnOn("CCD_CAPTURE_FORMAT", "progressive");
	restartDriver();
	simulate();
	turnOn("CONFIG_PROCESS", "CONFIG_LOAD");
	EXPECT_EQ(expose(0.01).height, 16U);
}

TEST_F(Indi, AnExposureAndTheCoolerOutliveARestartOfTheDaemon)
{
	EXPECT_EQ(turnOn("CONNECTION", "CONNECT"), "Alert");
	expectTold("no daemon is running");

	startDaemon();
	connect();
	const double before = signal(expose(0.5));
	client->set("CCD_TEMPERATURE", { { "CCD_TEMPERATURE_VALUE", "20" } });

	/* Stopped first, so that the frame cannot come before the end. */
	daemon->signal(SIGSTOP);
	begin(0.5);
	daemon->stop(SIGKILL);
	client->await([&] { return client->messages.find("waiting 30 s") != std::string::npos; });
	startDaemon();
	EXPECT_NEAR(signal(awaitPicture()) / before, 1, 0.05);
	client->await([&] { return client->messages.find("20 C again") != std::string::npos; });
	EXPECT_EQ(expose(0.01).metadata.setPoint, 20);
}

TEST_F(Indi, ADaemonThatStaysAwayOrChangesGivesAnError)
{
	startDaemon();
	connect();
	client->set("DAEMON_WAIT", { { "SECONDS", "0.2" } });

	begin(3600);
	client->await([&] { return client->countdown.back() < 3600; });
	daemon->stop();
	client->awaitState("CCD_EXPOSURE", "Alert");
	client->awaitState("CCD_TEMPERATURE", "Alert");
	expectTold("waiting 0.2 s");
	expectTold("cannot reach the daemon");
	EXPECT_TRUE(client->blobs.empty());

	writeFile(sensor, replaced(tinySensorText(), "pitch: 5 um", "pitch: 6 um"));
	startDaemon();
	EXPECT_THROW(expose(0.1), std::runtime_error);
	expectTold("another camera");

	turnOn("CONNECTION", "DISCONNECT");
	connect();
	EXPECT_EQ(expose(0.1).metadata.pixelWidth, 6);
}

TEST_F(Indi, AHungDaemonFailsTheExposureAndHoldsNothingUp)
{
	startDaemon();
	connect();
	const auto hangInExposure = [&] {
		begin(3600);
		client->await([&] { return client->countdown.back() < 3600; });
		daemon->signal(SIGSTOP);
	};

	hangInExposure();
	client->awaitState("CCD_EXPOSURE", "Alert");
	client->awaitState("CCD_TEMPERATURE", "Alert");
	expectTold("does not answer");
	EXPECT_EQ(client->set("CCD_TEMPERATURE", { { "CCD_TEMPERATURE_VALUE", "-10" } }), "Alert");

	daemon->signal(SIGCONT);
	client->awaitState("CCD_TEMPERATURE", "Idle");
	EXPECT_NEAR(expose(0.1).metadata.exposure.value(), 0.1, 0.001);

	hangInExposure();
	EXPECT_EQ(turnOn("CCD_ABORT_EXPOSURE", "ABORT"), "Ok");
	turnOn("CONNECTION", "DISCONNECT");
	EXPECT_EQ(turnOn("CONNECTION", "CONNECT"), "Alert");
}

TEST_F(Indi, TheSimulationNeedsNoDaemonAndHasEveryFrameType)
{
	simulate();
	EXPECT_EQ(client->number("CCD_INFO", "CCD_MAX_X"), 32);
	EXPECT_EQ(client->number("CCD_INFO", "CCD_PIXEL_SIZE_Y"), 5);

	const Raster light = expose(0.5);
	EXPECT_EQ(light.metadata.type, "Light Frame");
	client->set("CCD_GAIN", { { "GAIN", "6.02" } });
	EXPECT_NEAR(signal(expose(0.5)) / signal(light), 2, 0.1);
	client->set("CCD_GAIN", { { "GAIN", "0" } });

	turnOn("CCD_FRAME_TYPE", "FRAME_FLAT");
	const Raster flat = expose(0.5);
	EXPECT_GT(signal(flat), 2 * signal(light));

	/* The stated tile is the true one if its greens are alike, and above red and blue. */
	const std::string pattern = client->properties.at("CCD_CFA").values.at("CFA_TYPE");
	EXPECT_EQ(pattern.substr(0, 2) + "/" + pattern.substr(2), mosaicOf(flat));
	std::map<char, std::vector<float>> levels;
	for (unsigned site = 0; site < 4; site++)
		levels[pattern[site]].push_back(flat.row(8 + site / 2)[16 + site % 2] -
						flat.metadata.blackLevel.value());
	EXPECT_NEAR(levels['G'].at(0) / levels['G'].at(1), 1, 0.2);
	EXPECT_LT(std::max(levels['R'].at(0), levels['B'].at(0)), 0.8 * levels['G'].at(0));

	turnOn("CCD_FRAME_TYPE", "FRAME_DARK");
	const Raster dark = expose(0.5);
	EXPECT_EQ(dark.metadata.type, "Dark Frame");
	EXPECT_LT(signal(dark), signal(light) / 4);

	turnOn("CCD_FRAME_TYPE", "FRAME_BIAS");
	EXPECT_LT(expose(5).metadata.exposure.value(), 0.001);
}

TEST_F(Indi, TheSimulationCanShowStars)
{
	simulate();
	const auto peak = [&](const char *blur, const char *brightness) {
		EXPECT_EQ(client->set("SIMULATED_STARS",
				      { { "BLUR", blur }, { "BRIGHTNESS", brightness } }),
			  "Ok");
		const Raster picture = expose(0.05);
		return std::ranges::max(picture.samples) - picture.metadata.blackLevel.value();
	};

	const double chart = peak("1", "0.1");
	turnOn("SIMULATED_SCENE", "STARS");
	const double sharp = peak("1", "0.1");
	EXPECT_GT(sharp, 5 * chart);
	EXPECT_LT(peak("4", "0.1"), sharp / 3);
	EXPECT_NEAR(peak("1", "0.2") / sharp, 2, 0.3);

	turnOn("CCD_FRAME_TYPE", "FRAME_DARK");
	EXPECT_LT(peak("1", "0.1"), sharp / 5);
}

TEST_F(Indi, SubframeBinningAndSpeedAreTheChips)
{
	/* In seconds. With less light, the noise of sixteen pixels would come near the limit. */
	constexpr double kLong = 6;

	simulate();
	const Raster whole = expose(kLong);
	const auto sumOf = [](const Raster &image, unsigned x, unsigned y, unsigned side) {
		double sum = 0;
		for (unsigned index = 0; index < side * side; index++)
			sum += image.row(y + index / side)[x + index % side] -
			       image.metadata.blackLevel.value();
		return sum;
	};

	EXPECT_EQ(setFrame("20", "0", "16", "8"), "Alert");
	ASSERT_EQ(setFrame("5", "4", "16", "8"), "Ok");
	const Raster window = expose(kLong);
	EXPECT_EQ(std::pair(window.width, window.height), std::pair(16U, 8U));
	EXPECT_NEAR(sumOf(window, 0, 0, 4) / sumOf(whole, 5, 4, 4), 1, 0.05);
	EXPECT_EQ(window.metadata.mosaic.value().at(0, 0), whole.metadata.mosaic.value().at(5, 4));

	EXPECT_EQ(setBinning("9", "1"), "Alert");
	ASSERT_EQ(setBinning("2", "2"), "Ok");
	EXPECT_THROW(expose(1), std::runtime_error);
	expectTold("8 pixels each way");

	ASSERT_EQ(setFrame("4", "0", "17", "16"), "Ok");
	client->set("CCD_SPEED", { { "SLOW", "4" } });
	const Raster binned = expose(1);
	EXPECT_EQ(std::pair(binned.width, binned.height), std::pair(8U, 8U));
	EXPECT_NEAR(kLong * sumOf(binned, 0, 0, 8) / sumOf(whole, 4, 0, 16), 1, 0.05);
	EXPECT_EQ(binned.metadata.pixelWidth, 10);
	EXPECT_PRED_FORMAT2(IsSubstring, "slow4", binned.metadata.mode.text());
	EXPECT_EQ(client->blobs[0].find("BAYERPAT"), std::string::npos);
}

TEST_F(Indi, TheCoolerFollowsTheClient)
{
	startDaemon();
	connect();
	EXPECT_EQ(client->set("CCD_TEMPERATURE", { { "CCD_TEMPERATURE_VALUE", "-10" } }), "Busy");
	client->await(
		[&] { return client->number("CCD_TEMPERATURE", "CCD_TEMPERATURE_VALUE") < 24.9; });
	EXPECT_GT(client->number("CCD_COOLER_POWER", "CCD_COOLER_VALUE"), 0);
	EXPECT_EQ(client->properties.at("CCD_COOLER").values.at("COOLER_ON"), "On");

	const Raster image = expose(0.1);
	EXPECT_EQ(image.metadata.setPoint, -10);
	EXPECT_LT(image.metadata.temperature.value(), 24.9);

	turnOn("CCD_COOLER", "COOLER_OFF");
	EXPECT_PRED_FORMAT2(IsSubstring, "(warming)", runInterline({ "status" }).out);
}

TEST_F(Indi, ItStreamsAndThenExposesAgain)
{
	simulate();
	const auto brightness = [&] {
		const std::string &frame = client->blobs.back();
		return std::accumulate(frame.begin(), frame.end(), 0U,
				       [](unsigned sum, char byte) { return sum + uint8_t(byte); });
	};

	client->set("STREAMING_EXPOSURE", { { "STREAMING_EXPOSURE_VALUE", "0.1" } });
	turnOn("CCD_VIDEO_STREAM", "STREAM_ON");
	client->await([&] { return client->blobs.size() >= 3; });
	EXPECT_EQ(client->blobs.back().size(), 32U * 16);

	const unsigned before = brightness();
	client->set("CCD_GAIN", { { "GAIN", "36" } });
	client->await([&] { return brightness() > 1.2 * before; });

	turnOn("CCD_VIDEO_STREAM", "STREAM_OFF");
	begin(0.5);
	client->awaitState("CCD_EXPOSURE", "Ok");
	EXPECT_TRUE(client->blobs.back().starts_with("SIMPLE"));
}

/* The way that docs/astronomy.md takes. */
TEST_F(Indi, ItsOwnFramesMakeACalibrationThatItApplies)
{
	simulate();
	turnOn("CCD_CALIBRATION", "INDI_ENABLED");
	EXPECT_EQ(expose(0.1).metadata.calibrated, "");
	expectTold("sent raw");
	expectTold("has no calibration");
	client->turnWheel("Red");

	std::vector<std::string> command = { "calibrate", "all" };
	for (const char *type : { "BIAS", "DARK", "FLAT" }) {
		turnOn("CCD_FRAME_TYPE", std::string("FRAME_") + type);
		for (unsigned count = 0; count < 3; count++) {
			command.push_back(dir / fmt::format("{}{}.fits", type, count));
			expose(1, command.back());
			if (type == std::string_view("FLAT"))
				shadeLeftHalf(command.back());
		}
	}
	const Outcome made = runInterline(command);
	ASSERT_EQ(made.status, 0) << made.err;

	turnOn("CCD_FRAME_TYPE", "FRAME_LIGHT");
	const Raster calibrated = expose(4);
	EXPECT_EQ(calibrated.metadata.calibrated, "BDF");

	/* It must be what the command makes of a raw frame, but for the noise. */
	turnOn("CCD_CALIBRATION", "INDI_DISABLED");
	const Raster raw = expose(4, "raw.fits");
	const Outcome developed =
		runInterline({ "develop", dir / "raw.fits", "--stages", "black,calibration,defects",
			       "-o", dir / "peer.fits" });
	ASSERT_EQ(developed.status, 0) << developed.err;
	const double expected = signal(formats::readImage(dir / "peer.fits"));
	EXPECT_NEAR(signal(calibrated) / expected, 1, 0.01);
	EXPECT_NEAR(leftOverRight(calibrated) / leftOverRight(raw), 1 / kShade, 0.1);

	turnOn("CCD_CALIBRATION", "INDI_ENABLED");
	client->turnWheel("Blue");
	const Raster other = expose(1);
	EXPECT_EQ(other.metadata.calibrated, "");
	EXPECT_NEAR(leftOverRight(other) / leftOverRight(raw), 1, 0.1);
	expectTold("not for 'Blue'");
}

} /* namespace */

} /* namespace interline::test */
