/* SPDX-License-Identifier: MIT */
/* Whole pictures from the complementary mosaic, with its rows mixed and read singly. */

#include <algorithm>
#include <cmath>

#include <gtest/gtest.h>

#include "tests/pipeline/colour_difference.h"
#include "tests/pipeline/photographs.h"

namespace interline::test {

using namespace pipeline;

namespace {

constexpr Size kFieldsSize{ 128, 64 };

Lab labAt(const Picture &picture, unsigned x, unsigned y)
{
	Rgb light = pixel(picture, x, y);
	for (double &value : light)
		value = lightFromSrgb(value);
	return labFromLinearSrgb(light);
}

/* The per cent of pixels whose a* and b* are plainly wrong. */
double falseColour(const Picture &picture, const Picture &scene)
{
	double wrong = 0;
	for (unsigned y = 0; y < scene.height; y++) {
		for (unsigned x = 0; x < scene.width; x++) {
			const Lab seen = labAt(picture, x, y);
			const Lab truth = labAt(scene, x, y);
			wrong += std::hypot(seen[1] - truth[1], seen[2] - truth[2]) > 15;
		}
	}
	return 100 * wrong / (scene.width * scene.height);
}

Picture colouredBar(int left, Rgb colour = { 220, 200, 180 }, Rgb ground = { 50, 70, 90 })
{
	return paint(kFieldsSize,
		     [=](int x, int) { return x >= left && x < left + 40 ? colour : ground; });
}

/* The largest step in green from a row to the next, clear of the top and the bottom. */
double largestRowStep(const Picture &picture)
{
	double most = 0;
	for (unsigned y = 8; y < picture.height - 8; y++) {
		for (unsigned x = 0; x < picture.width; x++)
			most = std::max(most, std::abs(pixel(picture, x, y)[1] -
						       pixel(picture, x, y + 1)[1]));
	}
	return most;
}

/* The parameter says whether rows are mixed. */
class Complementary : public testing::TestWithParam<bool>
{
protected:
	static SyntheticFrame sensed(const Picture &first, const Picture &second)
	{
		SyntheticFrame capture =
			GetParam() ? fieldMixed(first, second) : fieldUnmixed(first, second);
		capture.addNoise(2);
		return capture;
	}
};

TEST_P(Complementary, UprightLinesGetLittleColour)
{
	const Picture fence = paint(kFieldsSize, [](int x, int) {
		const double level = x % 13 == 4 || x % 31 < 3 ? 220 : 110;
		return Rgb{ level, level, level };
	});
	/* The worst case: no lens, and lines that are the same all the way down. */
	const double plainly = falseColour(
		bySumsAndDifferences(fieldMixed(fence, fence, { .range = 4080 })), fence);
	for (const Quality quality : { Quality::Fast, Quality::Best })
		EXPECT_LT(falseColour(developRgb(sensed(fence, fence), { .quality = quality }),
				      fence),
			  GetParam() ? plainly / 2 : 1);
}

TEST_P(Complementary, PhotographsHaveLittleFalseColour)
{
	const std::vector<Picture> kodak = photographs("kodak");
	if (kodak.empty())
		GTEST_SKIP() << "no test data";
	for (const size_t index : { 0, 6, 9 })
		EXPECT_LT(falseColour(developRgb(sensed(kodak[index], kodak[index])), kodak[index]),
			  1.5)
			<< index;
}

TEST_P(Complementary, SmallPatchesKeepTheirColour)
{
	for (const Rgb colour :
	     { Rgb{ 255, 0, 0 }, Rgb{ 0, 200, 0 }, Rgb{ 0, 0, 255 }, Rgb{ 230, 200, 30 } }) {
		const Picture scene = paint(kFieldsSize, [&](int x, int y) {
			return std::max(std::abs(x - 64), std::abs(y - 32)) < 12
				       ? colour
				       : Rgb{ 120, 120, 120 };
		});
		EXPECT_LT(ciede2000(labAt(developRgb(sensed(scene, scene)), 64, 32),
				    labAt(scene, 64, 32)),
			  1.5)
			<< colour[0];
	}
}

TEST_P(Complementary, ThePictureMayStartAtAnyLineOfTheTile)
{
	const Picture scene = colouredBar(40);
	SyntheticFrame capture = sensed(scene, scene);
	FrameLayout &layout = capture.source.layout;
	for (int start = 1; start < 4; start++) {
		layout.picture.erase(layout.picture.begin());
		auto &rows = layout.mosaic.rows;
		std::rotate(rows.begin(), rows.begin() + 1, rows.end());
		layout.top++;
		const Picture picture = developRgb(capture);
		for (const unsigned x : { 20, 60 })
			EXPECT_LT(ciede2000(labAt(picture, x, 30), labAt(scene, x, 30)), 1.5)
				<< start;
		EXPECT_LT(largestRowStep(picture), 12) << start;
	}
}

TEST_P(Complementary, AColourThatClipsShowsNoLines)
{
	const Picture scene = plain(kFieldsSize, { 150, 110, 20 });
	SyntheticFrame capture = sensed(scene, scene);
	capture.source.saturation = 0.15 * kTwelveBits.range;
	EXPECT_LE(largestRowStep(developRgb(capture)), 3);
}

TEST_P(Complementary, AMovingEdgeShowsOneMomentAndDoesNotComb)
{
	const SyntheticFrame capture = sensed(colouredBar(20), colouredBar(36));
	for (const unsigned field : { 0, 1 }) {
		const Picture picture = developRgb(capture, {}, { .field = field });
		const Picture truth = colouredBar(20 + 16 * field);
		/* The other moment would be wrong by 50. */
		for (const unsigned x : { 28, 68 })
			EXPECT_NEAR(labAt(picture, x, 30)[0], labAt(truth, x, 30)[0], 4) << field;
		/* Combing would be a step of 130. An edge of colour has a faint pattern, still or
		 * not. */
		EXPECT_LT(largestRowStep(picture), 24) << field;
	}
}

TEST_P(Complementary, AMovingGreyEdgeGetsNoColour)
{
	const auto grey = [](int left) {
		return colouredBar(left, { 220, 220, 220 }, { 80, 80, 80 });
	};
	for (const unsigned field : { 0, 1 })
		EXPECT_LT(
			falseColour(developRgb(sensed(grey(20), grey(29)), {}, { .field = field }),
				    grey(20)),
			1)
			<< field;
}

INSTANTIATE_TEST_SUITE_P(Rows, Complementary, testing::Bool(),
			 [](const auto &instance) { return instance.param ? "Mixed" : "Single"; });

} /* namespace */

} /* namespace interline::test */
