/* SPDX-License-Identifier: MIT */
/* Our driver on one side of the firmware, and the simulated sensor on the other. */

#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/srgb.h"
#include "base/time.h"
#include "camera/board/simulated.h"
#include "camera/cam86/cam86_source.h"
#include "formats/image_file.h"
#include "pipeline/pipeline.h"
#include "sensor_db/readout.h"
#include "tests/firmware/emulator.h"
#include "tests/support/files.h"

namespace interline::test {

using namespace std::chrono_literals;

namespace {

/* Seconds at level 1, in which white nearly fills a photodiode. */
constexpr double kGoodDose = 0.036;
constexpr Area kWhole = { 0, 0, 3000, 2000 };

/* Of one channel, or of all as luma, in linear light. The area is in shares of the picture. */
double meanOf(const sim::Scene &picture, std::array<double, 4> area,
	      std::optional<unsigned> channel)
{
	const auto [left, top, right, bottom] = area;
	double sum = 0;
	unsigned count = 0;
	for (long y = std::lround(top * picture.height); y < std::lround(bottom * picture.height);
	     y++) {
		for (long x = std::lround(left * picture.width);
		     x < std::lround(right * picture.width); x++, count++) {
			const uint8_t *pixel = &picture.rgb[3 * (y * picture.width + x)];
			sum += channel ? pixel[*channel]
				       : (pixel[0] + 2 * pixel[1] + pixel[2]) / 4.0;
		}
	}
	return linearFromSrgb(sum / count / 255);
}

/* Root mean square in 8-bit levels, over blocks of 125 pixels, at the best exposure within a stop.
 */
double errorOf(const sim::Scene &picture, const sim::Scene &scene, const Area &window, bool grey)
{
	constexpr unsigned kBlock = 125;
	const auto block = [](unsigned x, unsigned y, const Area &of) {
		return std::array{ double(x) / of.width, double(y) / of.height,
				   double(x + kBlock) / of.width, double(y + kBlock) / of.height };
	};

	std::vector<std::pair<double, double>> pairs;
	for (unsigned y = 0; y + kBlock <= window.height; y += kBlock) {
		for (unsigned x = 0; x + kBlock <= window.width; x += kBlock) {
			for (unsigned index = 0; index < (grey ? 1 : 3); index++) {
				const auto channel = grey ? std::nullopt : std::optional(index);
				pairs.emplace_back(meanOf(picture, block(x, y, window), channel),
						   meanOf(scene,
							  block(window.x + x, window.y + y, kWhole),
							  channel));
			}
		}
	}

	double least = INFINITY;
	for (int step = -40; step <= 40; step++) {
		double squares = 0;
		for (const auto &[seen, wanted] : pairs) {
			const double light = std::min(wanted * std::exp2(step / 40.0), 1.0);
			squares += std::pow(srgbFromLinear(seen) - srgbFromLinear(light), 2);
		}
		least = std::min(least, 255 * std::sqrt(squares / pairs.size()));
	}
	return least;
}

void keep(const sim::Scene &picture, const std::string &name)
{
	formats::Raster image(picture.width, picture.height, 3, 255);
	std::ranges::copy(picture.rgb, image.samples.begin());

	const std::filesystem::path folder = buildDir() / "cam86-firmware";
	create_directories(folder);
	writeFile(folder / (firmwareFile().stem().string() + "-" + name + ".png"),
		  formats::encodeImage(image, formats::FileType::Png));
}

class Driver : public testing::Test
{
protected:
	Driver()
	{
		const cam86::Spec spec = { .sensor =
						   sourceDir() / "sensor_db/sensors/icx453aq.yaml",
					   .ramp = 15.0 / 60 };
		camera = sim::Cam86::create(
			cam86::sensorOf(spec).device,
			{ .scene = scene,
			  .onBreach = [](const std::string &what) { ADD_FAILURE() << what; },
			  .microcontroller = makeEmulator });
		source = std::make_unique<Cam86Source>(
			FittedCam86{ .chip = camera, .spec = spec, .realTime = false });
	}

	const RawFrame &expose(const Readout &readout, double seconds)
	{
		camera->setLight({ .level = kGoodDose / seconds / readout.binX / readout.binY });
		mode = chooseMode(source->info().sensor, { .readout = readout });
		source->start(mode, { .exposure = seconds });
		return next();
	}

	const RawFrame &next()
	{
		if (source->next(false) != Wait::Frame)
			throw std::runtime_error(source->health().lastFault);
		return source->frame();
	}

	sim::Scene develop(const RawFrame &frame) const
	{
		pipeline::Pipeline pipeline(describe(source->info(), mode), {});
		const auto [width, height] = pipeline.size();
		sim::Scene picture = { width, height, std::vector<uint8_t>(3 * width * height) };
		pipeline.process(frame, {}, pipeline.image(picture.rgb));
		return picture;
	}

	/* Binning adds the colours up, and a sensor's sum is not quite a picture's. */
	void expectScene(const RawFrame &frame, const std::string &name) const
	{
		const sim::Scene picture = develop(frame);
		const bool grey = mode.readout.binned();
		const Area window = mode.readout.window.value_or(kWhole);
		const double error = errorOf(picture, scene, window, grey);

		fmt::print("  {}: {}x{}, {:.1f} levels from the photograph\n", name, picture.width,
			   picture.height, error);
		keep(picture, name);
		EXPECT_EQ(picture.width * mode.readout.binX, window.width);
		EXPECT_EQ(picture.height * mode.readout.binY, window.height);
		EXPECT_LT(error, 8);
	}

	const sim::Scene scene = loadScene(
		testData("kodak/kodim23.png").value_or(sourceDir() / "docs/images/demo.jpg"));
	std::shared_ptr<sim::Cam86> camera;
	std::unique_ptr<Cam86Source> source;
	Mode mode;
};

const Readout kWindow = { .window = Area{ 1500, 500, 1000, 750 } };

TEST_F(Driver, GivesThePhotograph)
{
	fmt::print("  {}\n", source->identify());
	expectScene(expose({}, 0.02), "whole");
	expectScene(expose(kWindow, 0.2), "window");
	expectScene(expose({ .binX = 2, .binY = 2 }, 0.005), "binned");
	expectScene(expose({}, 5), "5s");
	EXPECT_EQ(source->health().streamErrors + source->health().recoveries, 0U);
}

TEST_F(Driver, StatesTheTrueExposure)
{
	for (const double asked : { 1e-4, 0.001, 0.02, 0.055, 0.06, 0.3, 1.0, 1.01, 1.2, 5.0 }) {
		const double stated = expose({ .window = Area{ 0, 0, 64, 16 } }, asked).exposure;
		const double truth = toSeconds(camera->exposure());

		fmt::print("  asked {:.6f} s, stated {:.6f} s, true {:.6f} s\n", asked, stated,
			   truth);
		/* The host times the longer ones, and states whole milliseconds. */
		EXPECT_NEAR(stated, truth, asked > 1 ? 0.001 : 10e-6);
		EXPECT_NEAR(truth, asked, 0.0006 + 0.005 * asked);
	}
}

TEST_F(Driver, GivesNoWrongFrameAfterALateReadOrAPulledCable)
{
	expose(kWindow, 0.02);
	camera->stallHost(1'000'001, 2ms);
	expectScene(next(), "after-late-read");
	EXPECT_EQ(source->health().streamErrors, 1U);

	camera->unplug(1'000'001, 1s);
	expectScene(next(), "after-pulled-cable");
	EXPECT_EQ(source->frame().sequence, 4U);
}

TEST_F(Driver, Cools)
{
	source->cooler()->hold(5);
	source->cooler()->wait(2min);

	const CoolerStatus status = source->cooler()->status();
	fmt::print("  after two minutes: {}\n", status.text());
	EXPECT_LT(camera->temperature(), 18);
	EXPECT_NEAR(status.temperature.value_or(NAN), camera->temperature(), 1.5);
	EXPECT_NEAR(status.power, camera->coolerPower(), 0.1);
}

} /* namespace */

} /* namespace interline::test */
