/* SPDX-License-Identifier: MIT */
/* The higher rates of a low crop, on the simulated board. */

#include "daemon/shim/band.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/time.h"
#include "camera/camera.h"
#include "daemon/shim/offers.h"
#include "fpga/host/program/program.h"
#include "sensor_db/database.h"
#include "still/calibration/store.h"
#include "tests/camera/fixtures.h"
#include "tests/support/files.h"
#include "tests/support/refusal.h"

namespace interline::test {

namespace {

using pipeline::Rectangle;
using shim::Band;

/* A whole mode's picture is moved by up to half a row, to lie within the sensor. */
void expectToHold(const FrameLayout &band, const Rectangle &crop, const FrameLayout &whole)
{
	EXPECT_LE(band.top, std::max<double>(crop.corner.y, whole.top + 0.5));
	EXPECT_GE(band.bottom, std::min<double>(crop.corner.y + crop.size.height, whole.bottom));
}

class Bands : public testing::TestWithParam<std::string>
{
protected:
	/* At the top, at a place that suits no mosaic, and at the bottom. */
	std::vector<Rectangle> tallestCrops(const Band &band) const
	{
		const unsigned room = sensor.device.rows.effective - band.rows();
		const pipeline::Size size = { sensor.device.columns.effective, band.rows() };
		return { { { 0, 0 }, size }, { { 0, room / 3 | 1 }, size }, { { 0, room }, size } };
	}

	std::vector<uint8_t> picture(const Mode &mode, const Rectangle &crop)
	{
		const pipeline::Size size = { crop.size.width / 4 * 2, crop.size.height / 4 * 2 };
		camera.setControls({ .exposure = { .time = 0.004, .gain = 1 },
				     .autoWhiteBalance = false,
				     .crop = crop });
		camera.start(mode, { .format = pipeline::PixelFormat::Rgb24, .size = size });
		EXPECT_EQ(camera.next(kNever), Wait::Frame);

		std::vector<uint8_t> rgb(size_t{ 3 } * size.width * size.height);
		camera.render({ rgb.data(), size_t{ 3 } * size.width });
		return rgb;
	}

	const Sensor sensor = loadSensor(GetParam());
	TestBoard board{ sensor };
	Camera camera{ board.source };
	const std::vector<ModeInfo> modes = shim::listModes(board.source);
};

TEST_P(Bands, KeepEveryLimitAndTheirRateWhereverTheyLie)
{
	for (const ModeInfo &whole : modes) {
		for (const Band &band : Band::list(camera.info(), whole)) {
			for (const Rectangle &crop : tallestCrops(band)) {
				const Mode mode = band.modeAt(band.place(crop));
				SCOPED_TRACE(fmt::format("{} at {} Hz", mode.name, band.rate()));
				EXPECT_NO_THROW(fpga::compileChecked(sensor, mode));
				EXPECT_NEAR(mode.frameClocks() * band.rate() /
						    sensor.device.pixelClock,
					    1, 0.002);

				expectToHold(frameLayout(sensor, mode), crop, whole.layout);
			}
		}
	}
}

TEST_P(Bands, ShowWhatTheWholeModeShowsAtTheirOwnRate)
{
	const ModeInfo &whole =
		*std::ranges::find_if(modes, [](const auto &each) { return !each.mode.still; });
	const std::vector<Band> bands = Band::list(camera.info(), whole);
	ASSERT_FALSE(bands.empty());
	const Band &band = bands[bands.size() / 2];
	const Rectangle crop = tallestCrops(band)[1];

	const std::vector<uint8_t> expected = picture(whole.mode, crop);
	const std::vector<uint8_t> got = picture(band.modeAt(band.place(crop)), crop);
	double error = 0;
	for (size_t i = 0; i < got.size(); i++)
		error += std::abs(got[i] - expected[i]);
	EXPECT_LT(error / got.size(), 1);

	const auto before = camera.frame().timestamp;
	ASSERT_EQ(camera.next(kNever), Wait::Frame);
	EXPECT_NEAR(toSeconds(camera.frame().timestamp - before) * band.rate(), 1, 0.002);
}

TEST_P(Bands, AllFitIntoTheKernelsList)
{
	const auto offers = shim::listOffers(camera.info(), modes, {});
	EXPECT_TRUE(std::ranges::any_of(offers, [](const auto &each) { return !!each.band; }));
}

INSTANTIATE_TEST_SUITE_P(Shipped, Bands, testing::ValuesIn(sensorNames()),
			 [](const auto &test) { return test.param; });

TEST(Band, MovesOnlyWhenTheCropLeavesIt)
{
	const Sensor sensor = loadSensor("icx205ak");
	TestBoard board(sensor);
	const std::vector<ModeInfo> modes = shim::listModes(board.source);
	const Band band = Band::list(board.source.info(), modes[0]).at(1);

	const unsigned place = band.place({ { 0, 500 }, { 64, 64 } });
	EXPECT_EQ(band.place({ { 900, 600 }, { 64, 64 } }, place), place);
	EXPECT_GT(band.place({ { 0, 900 }, { 64, 64 } }, place), place);
}

TEST(Band, LooksForTheWholeModesCalibration)
{
	const Sensor sensor = loadSensor("icx205ak");
	TestBoard board(sensor);
	const TempDir folder;
	writeFile(calibrationFile(folder.path(), { "progressive" }), "damaged");
	const Calibrations stored(folder.path());
	Camera camera(board.source, [&](const SourceInfo &info, const Mode &each) {
		return stored.describeLive(info, each, {});
	});

	const std::vector<ModeInfo> modes = shim::listModes(board.source);
	const Mode mode = Band::list(camera.info(), modes[0]).back().modeAt(100);
	EXPECT_NE(refusal([&] { camera.start(mode, {}); }).find("progressive.fits"),
		  std::string::npos);
}

} /* namespace */

} /* namespace interline::test */
