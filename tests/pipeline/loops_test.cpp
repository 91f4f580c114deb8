/* SPDX-License-Identifier: MIT */
/* The loops on statistics alone: white balance under many lights, and the choice of threads. */

#include <cmath>
#include <numbers>
#include <random>

#include <gtest/gtest.h>

#include "pipeline/auto_white_balance.h"
#include "pipeline/colour/colour_model.h"
#include "pipeline/engine/load.h"
#include "pipeline/sensor_file.h"
#include "tests/pipeline/photographs.h"

namespace interline::test {

using namespace pipeline;

namespace {

constexpr Size kZones{ Statistics::kZonesAcross, Statistics::kZonesDown };
constexpr double kLights[] = { 2800, 3200, 3800, 4500, 5500, 6500, 8500 };

Vector3 zoneColour(const Picture &scene, unsigned zone)
{
	const unsigned width = scene.width / kZones.width;
	const unsigned height = scene.height / kZones.height;
	Vector3 sum{};
	for (unsigned i = 0; i < width * height; i++) {
		const Rgb codes = pixel(scene, zone % kZones.width * width + i % width,
					zone / kZones.width * height + i / width);
		for (size_t k = 0; k < 3; k++)
			sum[k] += lightFromSrgb(codes[k]) / (width * height);
	}
	return sum;
}

class Balance : public testing::Test
{
protected:
	/* As with a raw file that names no camera. The scene is still seen through them. */
	void hideFilters() { source_.colour.clear(); }

	/* The degrees by which automatic balance tints grey, under each of kLights. */
	std::vector<double> casts(const Picture &scene) const
	{
		std::vector<Vector3> colours;
		for (unsigned zone = 0; zone < Statistics::kZones; zone++)
			colours.push_back(zoneColour(scene, zone));

		const ColourModel believed(source_);
		std::vector<double> degrees;
		for (const double kelvin : kLights) {
			const WhiteBalance found =
				AutoWhiteBalance(source_).estimate(lit(colours, kelvin)).value();
			const Vector3 grey =
				believed.srgb(believed.balance(found), model_.neutral({ kelvin }));
			const double cosine =
				(grey[0] + grey[1] + grey[2]) / std::sqrt(3 * dot(grey, grey));
			degrees.push_back(std::acos(std::min(1.0, cosine)) * 180 /
					  std::numbers::pi);
		}
		return degrees;
	}

private:
	Statistics lit(const std::vector<Vector3> &colours, double kelvin) const
	{
		const ColourModel::Balance truth = model_.balance({ kelvin });
		Statistics statistics;
		for (size_t zone = 0; zone < colours.size(); zone++) {
			const auto samples = transpose(model_.channels()) *
					     (inverse(truth.toSrgb) * colours[zone]);
			for (size_t kind = 0; kind < 3; kind++)
				statistics.zones[zone].level[kind] =
					samples[kind] / truth.gains[kind];
		}
		return statistics;
	}

	Source source_ = SensorFile("icx205ak").source();
	ColourModel model_{ source_ };
};

Picture meadow(Rgb zenith, Rgb horizon, int skyRows)
{
	std::mt19937 random(1);
	return paint(kZones, [&](int, int y) {
		const double shade = 0.8 + random() % 100 / 250.0;
		Rgb colour{ 95, 120, 55 };
		for (size_t k = 0; k < 3; k++)
			colour[k] = y < skyRows
					    ? std::lerp(zenith[k], horizon[k], double(y) / skyRows)
					    : colour[k] * shade + random() % 9 - 4;
		return colour;
	});
}

std::vector<Picture> meadows()
{
	std::vector<Picture> all;
	for (const int rows : { 4, 8 }) {
		all.push_back(meadow({ 110, 160, 230 }, { 180, 205, 235 }, rows));
		all.push_back(meadow({ 150, 180, 220 }, { 200, 215, 230 }, rows));
		all.push_back(meadow({ 170, 195, 225 }, { 185, 205, 228 }, rows));
	}
	return all;
}

TEST_F(Balance, ASkyOverGrassStaysBlue)
{
	for (const bool hidden : { false, true }) {
		SCOPED_TRACE(hidden ? "unknown filters" : "known filters");
		if (hidden)
			hideFilters();
		for (const Picture &scene : meadows()) {
			/* At 5500 and 6500 K. A grey sky would be a cast of 14 degrees or more. */
			const std::vector<double> degrees = casts(scene);
			EXPECT_LT(degrees[4], 4);
			EXPECT_LT(degrees[5], 4);
		}
	}
}

TEST_F(Balance, WhiteIsNotTakenForABlueSkyThroughUnknownFilters)
{
	hideFilters();
	const Picture overcast = meadow({ 215, 215, 215 }, { 230, 230, 230 }, 6);
	const Picture wallAndTable = paint(kZones, [](int, int y) {
		return y < 8 ? Rgb{ 220, 220, 220 } : Rgb{ 160, 110, 70 };
	});
	for (const Picture &scene : { overcast, wallAndTable }) {
		for (const double cast : casts(scene))
			EXPECT_LT(cast, 3);
	}
}

TEST_F(Balance, ABrightFieldIsWhiteUnderAnyLight)
{
	const Picture slide = paint(kZones, [](int x, int y) {
		return (7 * x + 3 * y) % 5 ? Rgb{ 230, 230, 230 } : Rgb{ 200, 120.0 + 5 * x, 190 };
	});
	for (const double cast : casts(slide))
		EXPECT_LT(cast, 1);
}

TEST_F(Balance, PhotographsHaveLittleCastUnderAnyLight)
{
	const std::vector<Picture> kodak = photographs("kodak");
	if (kodak.empty())
		GTEST_SKIP() << "no test data";

	std::vector<double> means(std::size(kLights));
	for (const Picture &scene : kodak) {
		const std::vector<double> each = casts(scene);
		for (size_t light = 0; light < means.size(); light++)
			means[light] += each[light] / kodak.size();
	}
	for (size_t light = 0; light < means.size(); light++) {
		RecordProperty(std::to_string(int(kLights[light])), std::to_string(means[light]));
		EXPECT_LT(means[light], kLights[light] > 3000 && kLights[light] < 7000 ? 5.1 : 7.5)
			<< kLights[light];
	}
}

/* Work that divides evenly between the threads, for a hundred frames a second apart. */
Load after(Load load, double work)
{
	for (int frame = 0; frame < 100; frame++)
		load.add(work / load.threads(), 1);
	return load;
}

TEST(Load, TakesAsManyThreadsAsKeepUp)
{
	EXPECT_EQ(after({ 4, false }, 0.7).threads(), 1U);
	EXPECT_EQ(after({ 4, false }, 1.8).threads(), 3U);
	EXPECT_NEAR(after({ 4, false }, 1.8).share(), 0.6, 1e-9);
	EXPECT_EQ(after({ 4, false }, 9).threads(), 4U);
	EXPECT_EQ(after({ 2, true }, 9).threads(), 2U);
	EXPECT_EQ(after({ 2, true }, 0.1).threads(), 2U);
}

TEST(Load, IgnoresASlowMoment)
{
	Load load(4, false);
	for (int frame = 0; frame < 100; frame++)
		EXPECT_FALSE(load.add(frame % 10 < 2 ? 5 : 0.2, 1));
}

} /* namespace */

} /* namespace interline::test */
