/* SPDX-License-Identifier: MIT */
/* The live view's picture, histogram and focus figure, from simulated sensors. */

#include "web/live/viewfinder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <gtest/gtest.h>

#include "base/robust.h"
#include "base/srgb.h"
#include "camera/board/simulated.h"
#include "camera/source/board_source.h"
#include "formats/codecs.h"
#include "sensor_db/database.h"

namespace interline::test {
namespace {

using formats::Raster;
using web::View;

constexpr const char *kWindow = "progressive:640x480+400+280";

class Lookout
{
public:
	explicit Lookout(const char *modeName = kWindow, const char *sensorName = "icx205ak",
			 double hotShare = 0)
		: sensor(loadSensor(sensorName)), mode(findMode(sensor, ModeName::parse(modeName))),
		  board_(std::make_shared<SimulatedBoard>(sensor, options(hotShare))),
		  source_(board_, sensor), camera(source_)
	{
	}

	sim::Simulator &simulator() { return board_->simulator(); }

	View stars(double blur, double exposure = 0.3, double level = 1)
	{
		source_.surroundings()->setLighting(Lighting{
			.subject = Lighting::Subject::Stars, .level = level, .blur = blur });
		return look(exposure);
	}

	View look(double exposure, double gain = 1)
	{
		camera.setControls({ .exposure = { .time = exposure, .gain = gain },
				     .autoWhiteBalance = false });
		if (finder) {
			camera.next(false);
		} else {
			camera.start(mode, web::Viewfinder::configFor(sensor, mode));
			finder.emplace(camera);
		}
		while (camera.next(false) == Wait::Frame)
			if (camera.frame().current)
				return finder->show(false);
		throw std::runtime_error("no frame came");
	}

	const Sensor sensor;
	const Mode mode;

private:
	sim::BoardOptions options(double hotShare) const
	{
		sim::Traits traits = sim::Traits::typical(sensor.device);
		if (hotShare > 0) {
			traits.hotShare = hotShare;
			traits.hotFactor *= 30;
		}
		return { .traits = traits };
	}

	std::shared_ptr<SimulatedBoard> board_;
	BoardSource source_;

public:
	Camera camera;
	std::optional<web::Viewfinder> finder;
};

double radiusIn(const View &view)
{
	return view.focus && view.focus->stars ? view.focus->value : NAN;
}

double sharpnessIn(const View &view)
{
	return view.focus && !view.focus->stars ? view.focus->value : NAN;
}

/* A grey scene with a pixel for each of the sensor's, from linear light at each place. */
template<typename Light>
sim::Scene drawn(const Sensor &sensor, const Light &lightAt)
{
	sim::Scene scene{ sensor.device.columns.effective, sensor.device.rows.effective };
	std::vector<uint16_t> codes(4096);
	for (size_t i = 0; i < codes.size(); i++)
		codes[i] = std::lround(UINT16_MAX * srgbFromLinear(i / 4095.0));
	for (unsigned y = 0; y < scene.height; y++)
		for (unsigned x = 0; x < scene.width; x++)
			scene.rgb16.insert(scene.rgb16.end(), 3, codes.at(4095 * lightAt(x, y)));
	return scene;
}

/* Light and dark squares of 100 pixels, through a Gaussian blur. */
sim::Scene squares(const Sensor &sensor, double sigma)
{
	std::array<double, 200> wave;
	for (int i = 0; i < 200; i++) {
		const auto edge = [&](int at) {
			return std::erf((i + 0.3 - at) / (sigma * M_SQRT2));
		};
		wave[i] = edge(0) - edge(100) + edge(200);
	}
	return drawn(sensor,
		     [&](int x, int y) { return 0.4 + 0.3 * wave[x % 200] * wave[y % 200]; });
}

float medianOf(const Raster &picture, unsigned channel)
{
	std::vector<float> values;
	for (size_t i = channel; i < picture.samples.size(); i += 3)
		values.push_back(picture.samples[i]);
	return median<float>(values);
}

struct Reading {
	const char *sensor;
	const char *mode;
	unsigned bin;
};

class Mosaics : public testing::TestWithParam<Reading>
{
};

INSTANTIATE_TEST_SUITE_P(Viewfinder, Mosaics,
			 testing::Values(Reading{ "icx205ak", kWindow, 1 },
					 Reading{ "icx205ak", "progressive:bin2x2", 2 },
					 Reading{ "icx639bka", "field", 1 },
					 Reading{ "icx639bka", "frame", 1 }));

TEST_P(Mosaics, TheHalfFluxRadiusIsTheStarsOwn)
{
	Lookout lookout(GetParam().mode, GetParam().sensor);
	double last = 0;
	for (const double blur : { 0.5, 1.0, 2.0, 4.0, 5.0, 6.0, 10.0, 20.0 }) {
		/* A pixel's own size adds to it. */
		const double expected = std::hypot(blur / GetParam().bin, 0.5);
		const double radius = radiusIn(lookout.stars(blur));
		EXPECT_NEAR(radius, expected, 0.1 + 0.1 * expected) << blur;
		EXPECT_GT(radius, std::exchange(last, radius)) << blur;
	}
}

TEST_P(Mosaics, SharpnessFallsWithBlurAndTakesNoMosaicForDetail)
{
	Lookout lookout(GetParam().mode, GetParam().sensor);
	double last = INFINITY;
	for (const double sigma : { 0.5, 2.0, 6.0, 18.0 }) {
		lookout.simulator().setScene(squares(lookout.sensor, sigma));
		const double sharpness = sharpnessIn(lookout.look(0.005));
		EXPECT_LT(sharpness, 0.9 * std::exchange(last, sharpness)) << sigma;
	}

	lookout.simulator().setScene(sim::Scene::uniform(230, 120, 60));
	const View even = lookout.look(0.005);
	EXPECT_LT(even.focus ? sharpnessIn(even) : 0, last / 4);
}

TEST(Viewfinder, TheRadiusDoesNotDependOnTheExposure)
{
	Lookout lookout;
	for (const double blur : { 1.5, 8.0 }) {
		const double usual = radiusIn(lookout.stars(blur));
		/* From a few faint stars to dozens that are saturated. */
		for (const double exposure : { 0.02, 3.0, 10.0 })
			EXPECT_NEAR(radiusIn(lookout.stars(blur, exposure)) / usual, 1, 0.12)
				<< blur << " " << exposure;
	}
}

TEST(Viewfinder, HotPixelsAreNeitherStarsNorDetail)
{
	Lookout hot(kWindow, "icx205ak", 0.002);
	const View dark = hot.stars(1, 1, 0);
	ASSERT_GT(std::ranges::count_if(
			  dark.samples,
			  [&](double value) { return value > (dark.white + dark.black) / 2; }),
		  50);
	EXPECT_FALSE(dark.focus) << dark.focus->value << " " << dark.focus->stars;
	for (const double blur : { 1.5, 4.0, 12.0 })
		EXPECT_NEAR(radiusIn(hot.stars(blur, 1, 0.3)) / blur, 1, 0.1) << blur;

	const auto sharpness = [](Lookout &&lookout) {
		lookout.simulator().setScene(squares(lookout.sensor, 3));
		lookout.simulator().setLight({ .level = 0.02 });
		return sharpnessIn(lookout.look(1));
	};
	EXPECT_NEAR(sharpness(Lookout(kWindow, "icx205ak", 0.0005)) / sharpness(Lookout()), 1, 0.1);
}

TEST(Viewfinder, SharpnessDoesNotDependOnExposureOrNoise)
{
	Lookout lookout;
	lookout.simulator().setScene(squares(lookout.sensor, 4));
	const double usual = sharpnessIn(lookout.look(0.01));
	EXPECT_NEAR(sharpnessIn(lookout.look(0.003)) / usual, 1, 0.03);
	EXPECT_NEAR(sharpnessIn(lookout.look(0.0005, 16)) / usual, 1, 0.1);
}

TEST(Viewfinder, ItMeasuresTheRingsOfAMirrorTelescope)
{
	Lookout lookout;
	for (const double outer : { 5.0, 14.0, 35.0 }) {
		const double inner = 0.4 * outer;
		lookout.simulator().setScene(drawn(lookout.sensor, [&](int x, int y) {
			const double distance = std::hypot(x % 331 - 60.3, y % 307 - 120.6);
			return distance > inner && distance < outer ? 0.3 : 0.01;
		}));
		const double half = std::sqrt((outer * outer + inner * inner) / 2);
		EXPECT_NEAR(radiusIn(lookout.look(0.01)) / half, 1, 0.1) << outer;
	}
}

TEST(Viewfinder, TheKindOfFigureFollowsTheSubjectAndNotTheFocus)
{
	/* The brightest star, which soon outgrows the window. */
	Lookout close("progressive:48x48+764+590");
	EXPECT_NEAR(radiusIn(close.stars(2, 0.02)), 2, 0.2);
	EXPECT_FALSE(close.stars(16, 0.02).focus);
	EXPECT_NEAR(radiusIn(close.stars(3, 0.02)), 3, 0.3);

	Lookout wide("progressive");
	for (int round = 0; round < 2; round++) {
		wide.simulator().resetView();
		EXPECT_GT(sharpnessIn(wide.look(0.005)), 0);
		EXPECT_GT(radiusIn(wide.stars(12)), 0);
	}
}

TEST(Viewfinder, TheJpegHasThePipelinesColoursAtAnySize)
{
	for (const char *mode :
	     { "progressive", "progressive:202x134+100+300", "progressive:bin3x3", "high-rate" }) {
		Lookout lookout(mode);
		const View view = lookout.look(0.008);
		const Raster shown = formats::decodeJpeg(view.jpeg);
		ASSERT_EQ((pipeline::Size{ shown.width, shown.height }), view.size) << mode;

		std::vector<uint8_t> rgb(shown.samples.size());
		pipeline::Config config = web::Viewfinder::configFor(lookout.sensor, lookout.mode);
		config.format = pipeline::PixelFormat::Rgb24;
		pipeline::Pipeline plain(lookout.camera.description(), config);
		plain.process(lookout.camera.frame(), {}, plain.image(rgb));

		double error = 0;
		for (size_t i = 0; i < rgb.size(); i++)
			error += std::abs(shown.samples[i] - rgb[i]) / rgb.size();
		EXPECT_LT(error, 3) << mode;
	}
}

TEST(Viewfinder, AFastAndNoisyStreamGivesUpQualityAndASlowOneRegainsIt)
{
	Lookout lookout("progressive");
	const size_t first = lookout.look(0.0003, 16).jpeg.size();
	ASSERT_GT(first, 300000U);
	const auto settled = [&](double exposure) {
		lookout.look(exposure, 16);
		size_t bytes = 0;
		for (int i = 0; i < 7 && lookout.camera.next(false) == Wait::Frame; i++)
			bytes = lookout.finder->show(false).jpeg.size();
		return bytes;
	};
	EXPECT_NEAR(settled(0.0003), 130000, 13000);

	lookout.simulator().setLight({ .level = 0.0005 });
	EXPECT_GT(settled(2), 300000U);
}

TEST(Viewfinder, APointOfLightIsShownWhereItsSampleIs)
{
	Lookout lookout;
	lookout.simulator().setScene(drawn(
		lookout.sensor, [](int x, int y) { return x == 501 && y == 400 ? 1 : 0.01; }));
	const View view = lookout.look(0.008);
	const size_t place = 120 * 640 + 101;
	EXPECT_EQ(std::ranges::max_element(view.samples) - view.samples.begin(), place);

	const Raster shown = formats::decodeJpeg(view.jpeg);
	const auto brightest = std::ranges::max_element(shown.samples);
	EXPECT_EQ((brightest - shown.samples.begin()) / 3, place);
	EXPECT_GT(*brightest, 100);
}

TEST(Viewfinder, TheHistogramAndTheClippedShareFollowTheLight)
{
	Lookout lookout("progressive:640x480+400+280:bin2x2");
	/* The window's left quarter is ten times as bright. */
	lookout.simulator().setScene(
		drawn(lookout.sensor, [](int x, int) { return x < 560 ? 1 : 0.1; }));
	const auto commonest = [](const View &view) {
		EXPECT_NEAR(std::reduce(view.histogram.begin(), view.histogram.end()), 1, 1e-4);
		return std::max_element(view.histogram.begin(), view.histogram.end() - 1) -
		       view.histogram.begin() + 0.5;
	};

	const View dim = lookout.look(0.001);
	EXPECT_EQ(dim.clipped, 0);
	const double level = dim.samples[120 * 320 + 200] - dim.black;
	EXPECT_NEAR(commonest(dim), View::kBins * level / (dim.white - dim.black), 1.5);

	for (const View &bright : { lookout.look(0.008), lookout.look(0.001, 8) }) {
		EXPECT_NEAR(bright.clipped, 0.25, 0.01);
		EXPECT_NEAR(bright.histogram.back(), 0.25, 0.01);
		EXPECT_NEAR(commonest(bright), 8 * commonest(dim), 6);
	}
}

TEST(Viewfinder, AStretchShowsWhatIsFaintOverADarkGreySky)
{
	Lookout lookout;
	lookout.simulator().setScene(drawn(
		lookout.sensor, [](int x, int y) { return y < 320 ? (x < 720 ? 0.12 : 1) : 0.1; }));
	/* As under street lamps. */
	lookout.simulator().setLight({ .level = 1, .kelvin = 3000 });
	const Raster plain = formats::decodeJpeg(lookout.look(0.04).jpeg);
	const Raster stretched = formats::decodeJpeg(lookout.finder->show(true).jpeg);
	const auto green = [](const Raster &picture, unsigned left, unsigned top) {
		double sum = 0;
		for (unsigned i = 0; i < 400; i++)
			sum += picture.row(top + i / 20)[3 * (left + i % 20) + 1];
		return sum / 400;
	};

	ASSERT_GT(medianOf(plain, 0), medianOf(plain, 2) + 30);
	for (unsigned channel = 0; channel < 3; channel++)
		EXPECT_NEAR(medianOf(stretched, channel), 36, 5) << channel;
	EXPECT_GT(green(stretched, 200, 10) - green(stretched, 200, 60),
		  3 * (green(plain, 200, 10) - green(plain, 200, 60)));
	EXPECT_GT(green(stretched, 400, 10), 230);

	/* Noise has colour of its own, in each pixel. */
	lookout.look(0.002, 16);
	const Raster noisy = formats::decodeJpeg(lookout.finder->show(true).jpeg);
	std::vector<float> tints;
	for (size_t i = 0; i < noisy.samples.size(); i += 3)
		tints.push_back(std::abs(noisy.samples[i] - noisy.samples[i + 2]));
	EXPECT_LT(median<float>(tints), 3);
}

} /* namespace */
} /* namespace interline::test */
