/* SPDX-License-Identifier: MIT */
/* The loops on statistics alone: white balance under many lights, and the choice of threads. */

#include <gtest/gtest.h>

#include "pipeline/auto_white_balance.h"
#include "pipeline/colour/colour_model.h"
#include "pipeline/engine/load.h"
#include "pipeline/sensor_file.h"
#include "tests/pipeline/lit_scenes.h"
#include "tests/pipeline/photographs.h"

namespace interline::test {

using namespace pipeline;

namespace {

class Balance : public testing::Test
{
protected:
	/* As with a raw file that names no camera. The scene is still seen through them. */
	void hideFilters() { source_.colour.clear(); }

	/* The degrees by which automatic balance tints grey, under each of kLightKelvins. */
	std::vector<double> casts(const Picture &scene) const
	{
		const std::vector<Vector3> colours = zoneColours(scene);
		const ColourModel believed(source_);
		std::vector<double> degrees;
		for (const double kelvin : kLightKelvins) {
			const WhiteBalance found =
				AutoWhiteBalance(source_)
					.estimate(lit(model_, colours, { kelvin }))
					.value();
			const Vector3 grey =
				believed.srgb(believed.balance(found), model_.neutral({ kelvin }));
			degrees.push_back(degreesFromGrey(grey));
		}
		return degrees;
	}

private:
	Source source_ = SensorFile("icx205ak").source();
	ColourModel model_{ source_ };
};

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
	for (const Picture &scene : whitesOverColours()) {
		for (const double cast : casts(scene))
			EXPECT_LT(cast, 3);
	}
}

TEST_F(Balance, ABrightFieldIsWhiteUnderAnyLight)
{
	for (const double cast : casts(brightField()))
		EXPECT_LT(cast, 1);
}

/* A camera may be mounted any way up. */
TEST_F(Balance, IsTheSameUpsideDown)
{
	const Picture upright = meadows()[0];
	const Picture turned = paint(kZoneGrid, [&](int x, int y) {
		return pixel(upright, kZoneGrid.width - 1 - x, kZoneGrid.height - 1 - y);
	});
	for (const bool hidden : { false, true }) {
		if (hidden)
			hideFilters();
		const std::vector<double> expected = casts(upright);
		const std::vector<double> found = casts(turned);
		for (size_t light = 0; light < found.size(); light++)
			EXPECT_NEAR(found[light], expected[light], 0.01) << hidden;
	}
}

TEST_F(Balance, PhotographsHaveLittleCastUnderAnyLight)
{
	const std::vector<Picture> kodak = photographs("kodak");
	if (kodak.empty())
		GTEST_SKIP() << "no test data";

	std::vector<double> means(std::size(kLightKelvins));
	for (const Picture &scene : kodak) {
		const std::vector<double> each = casts(scene);
		for (size_t light = 0; light < means.size(); light++)
			means[light] += each[light] / kodak.size();
	}
	for (size_t light = 0; light < means.size(); light++) {
		RecordProperty(std::to_string(int(kLightKelvins[light])),
			       std::to_string(means[light]));
		EXPECT_LT(means[light],
			  kLightKelvins[light] > 3000 && kLightKelvins[light] < 7000 ? 5.1 : 7.5)
			<< kLightKelvins[light];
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
