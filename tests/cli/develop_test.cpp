/* SPDX-License-Identifier: MIT */
/* interline develop. */

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "tests/cli/fixture.h"

namespace interline::test {

namespace {

using formats::Raster;

class Develop : public CommandTest
{
};

/* One colour under an RGGB tile at (3, 1), with black columns from 40 on. All sizes are odd. */
Raster bayerField(unsigned maxValue, double black, const std::array<double, 3> &colour)
{
	Raster image(51, 35, 1, maxValue);
	for (unsigned y = 0; y < image.height; y++)
		for (unsigned x = 0; x < image.width; x++)
			image.row(y)[x] = black + (x < 40 ? colour[(x + 1) % 2 + (y + 1) % 2] : 0);
	return image;
}

double meanIn(const Raster &image, const Area &area)
{
	double sum = 0;
	for (unsigned y = area.y; y < area.y + area.height; y++)
		for (unsigned x = area.x; x < area.x + area.width; x++)
			sum += image.row(y)[x * image.channels + image.channels / 2];
	return sum / (area.width * area.height);
}

TEST_F(Develop, DemosaicAloneKeepsTheScale)
{
	for (const auto &[name, top] :
	     { std::pair{ "a.png", 255U }, { "a.PGM", 1000U }, { "a.tif", 65535U } }) {
		save(name, bayerField(top, 0, { 200, 120, 50 }));
		succeed(std::string(
				"interline develop --cfa rggb --active 35x33+3+1 --stages demosaic "
				"-o out.ppm ") +
			name);
		const Raster out = read("out.ppm");
		EXPECT_EQ(out.maxValue, top);
		EXPECT_EQ(out.width, 35U);
		EXPECT_EQ(out.height, 33U);
		EXPECT_NEAR(out.row(16)[51], 200, 2) << name;
		EXPECT_NEAR(out.row(16)[52], 120, 2) << name;
		EXPECT_NEAR(out.row(16)[53], 50, 2) << name;
	}
}

TEST_F(Develop, BlackStageGivesUnclippedFloatsInTheFilesUnits)
{
	for (const double unit : { 1.0, 1e-4, -1.0, 1000.0 }) {
		Raster image =
			bayerField(0, 100 * unit, { 500 * std::abs(unit), 0, -7 * std::abs(unit) });
		image.metadata.active = { 3, 1, 35, 33 };
		image.metadata.black = { 40, 0, 11, 35 };
		save("a.fits", image);
		succeed("interline develop a.fits --stages black -o out.fits; fitsverify -q "
			"out.fits");

		const Raster out = read("out.fits");
		EXPECT_EQ(out.maxValue, 0U);
		EXPECT_NEAR(out.row(2)[2] / std::abs(unit), 500, 0.2) << unit;
		EXPECT_NEAR(out.row(3)[3] / std::abs(unit), -7, 0.2) << unit;
	}
}

TEST_F(Develop, RawStillsDevelopAsTheirRecordingDoes)
{
	for (const char *camera : { "icx077ak", "icx432dqf --mode high-rate-pal" }) {
		succeed(fmt::format(R"(interline capture --board sim -o a.ilraw --sensor {0}
			interline develop a.ilraw -o direct.ppm
			for type in dng fits pgm; do
				interline develop a.ilraw -o a.$type
				interline develop a.$type -o $type.ppm
			done
			convert a.pgm -strip bare.png
			interline develop bare.png --stages black -o bare.fits --sensor {0}
			interline develop a.ilraw --stages black -o direct.fits)",
				    camera));
		for (const char *name : { "dng.ppm", "fits.ppm", "pgm.ppm" })
			EXPECT_LT(rmsDifference(read(name), read("direct.ppm")), 1)
				<< camera << name;
		EXPECT_LT(rmsDifference(read("bare.fits"), read("direct.fits")), 0.01) << camera;
	}
}

TEST_F(Develop, RecordingThatWasCutShortGivesItsWholeFrames)
{
	EXPECT_EQ(succeed("interline capture" + kSmall + R"(--frames 4 -o a.ilraw
		truncate -s -1000 a.ilraw
		interline develop a.ilraw -o a.y4m
		interline develop a.ilraw --frames 9 -o a.png
		ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 a.y4m)"),
		  "3\n");
	EXPECT_EQ(files(), "a-0001.png a-0002.png a-0003.png a.ilraw a.y4m");
}

TEST_F(Develop, ReadsALinearDngOfAnotherProgram)
{
	makeChart();
	Raster linear = read("chart.ppm");
	for (float &sample : linear.samples)
		sample = 50000 * std::pow((sample / 255 + 0.055) / 1.055, 2.4);
	linear.maxValue = 65535;
	save("a.dng", linear);

	succeed("interline develop a.dng --white-balance 6500K -o a.png");
	EXPECT_EQ(read("a.png").width, linear.width);
	EXPECT_LT(chartError("a.png"), 4);
}

TEST_F(Develop, BrightensFewBitsInAWideFile)
{
	save("a.pgm", bayerField(65535, 0, { 600, 600, 600 }));
	succeed("interline develop a.pgm --active 40x35+0+0 -o auto.png\n"
		"interline develop a.pgm --active 40x35+0+0 --white-level 65535 -o stated.png");
	EXPECT_NEAR(meanIn(read("auto.png"), { 8, 8, 16, 16 }), 97, 10);
	EXPECT_NEAR(meanIn(read("stated.png"), { 8, 8, 16, 16 }), 24, 3);
}

TEST_F(Develop, RealFramesShowTheirScenes)
{
	const auto city = testData("ccd/g1-city.pgm");
	const auto sky = testData("ccd/allsky-1392x1040.fit");
	if (!city || !sky)
		GTEST_SKIP() << "no test data";

	succeed("interline develop '" + city->string() +
		"' --cfa GMYC --active 2088x1550+4+8 --black-columns 2092-2143 -o city.ppm\n"
		"interline develop '" +
		sky->string() +
		"' -o sky.ppm\n"
		"gm convert '" +
		sky->string() + "' other.pgm");
	const Raster picture = read("city.ppm");
	EXPECT_EQ(picture.width, 2088U);
	EXPECT_GT(meanIn(picture, { 1000, 50, 800, 300 }), 230);       /* sky */
	EXPECT_NEAR(meanIn(picture, { 400, 500, 400, 200 }), 110, 30); /* a tower block */

	/* The lens draws a disc, and the brightest light is where GraphicsMagick has it. */
	const Raster night = read("sky.ppm");
	EXPECT_GT(meanIn(night, { 600, 420, 200, 200 }), 1.5 * meanIn(night, { 20, 20, 100, 100 }));
	EXPECT_GT(meanIn(night, { 1093, 683, 5, 5 }), 250);
	const Raster other = read("other.pgm");
	EXPECT_GT(meanIn(other, { 1093, 683, 5, 5 }), 2 * meanIn(other, { 1093, 352, 5, 5 }));
}

TEST_F(Develop, RefusesBadInput)
{
	save("a.pgm", bayerField(255, 0, { 1, 2, 3 }));
	makeChart();
	succeed("head -c 500 a.pgm >short.pgm; : >empty.ilraw; mkdir folder");
	const std::pair<const char *, const char *> kCases[] = {
		{ "absent.pgm -o a.png", "absent.pgm" },
		{ "folder -o a.png", "folder" },
		{ "short.pgm -o a.png", "cut short" },
		{ "empty.ilraw -o a.png", "empty.ilraw" },
		{ "chart.ppm -o a.png", "colour picture" },
		{ "a.pgm -o a.pgm", "input" },
		{ "a.pgm --cfa RGBX -o a.png", "RGBX" },
		{ "a.pgm --cfa RGGB --sensor icx205ak -o a.png", "not both" },
		{ "a.pgm --sensor icx205ak -o a.png", "1392x1040" },
		{ "a.pgm --sensor icx205ak --mode slow -o a.png", "progressive" },
		{ "a.pgm --active 50x30+2+0 -o a.png", "outside" },
		{ "a.pgm --active 50x30 -o a.png", "WxH+X+Y" },
		{ "a.pgm --black-columns 45-51 -o a.png", "outside" },
		{ "a.pgm --black-columns 45-40 -o a.png", "--black-columns" },
		{ "a.pgm --black-level 300 -o a.png", "not above black" },
		{ "a.pgm --stages blak -o a.png", "demosaic" },
		{ "a.pgm --stages black -o a.dng", "--stages" },
		{ "a.pgm --quality good -o a.png", "fast, best" },
		{ "a.pgm --skip 1 -o a.png", "no frame" },
	};
	for (const auto &[options, cause] : kCases)
		expectRefusal(std::string("interline develop ") + options, cause);
}

/* Each file is small or sparse, and claims gigabytes. */
TEST_F(Develop, RefusesHugeImagesWithLittleMemoryAndTime)
{
	save("a.fits", bayerField(65535, 0, {}));
	save("a.tif", bayerField(65535, 0, {}));
	succeed(R"(printf 'P5 32768 32768 65535 ' >huge.pgm
		printf 'P5 8000 8000 65535 ' >hollow.pgm
		sed 's/=                   [35][15] /=                32000 /g' a.fits >huge.fits
		sed 's/=                   [35][15] /=                 8000 /g' a.fits >hollow.fits
		for tag in 256 257 278; do tiffset -s $tag 30000 a.tif; done
		printf '\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x75\x30\0\0\x75\x30\x08\0\0\0\0' >huge.png
		printf '\x43\x4c\xa7\x66\0\0\0\1IDAT' >>huge.png
		truncate -s 2G sparse.pgm)");

	for (const std::string name : { "huge.pgm", "huge.fits", "a.tif", "huge.png", "sparse.pgm",
					"hollow.pgm", "hollow.fits" }) {
		const Outcome outcome = runCapped({ "develop", dir / name, "-o", dir / "out.png" });
		EXPECT_EQ(outcome.status, 2) << name;
		EXPECT_NE(outcome.err.find(name.starts_with("hollow") ? "cut short" : "limit"),
			  std::string::npos)
			<< outcome.err;
	}
}

TEST_F(Develop, EveryCommandTakesADerivedMode)
{
	const std::string mode = " --mode field:200x160+8+8:slow2 ";
	succeed("interline capture" + kSmall + mode +
		"--exposure 2ms -o a.ilraw\n"
		"interline develop a.ilraw" +
		mode +
		"-o a.fits\n"
		"interline develop a.ilraw --stages black -o recorded.fits\n"
		"interline develop a.fits --stages black -o stated.fits\n"
		"interline develop a.fits --sensor icx077ak --stages black -o named.fits\n"
		"interline develop a.fits --sensor icx077ak" +
		mode +
		"--stages black -o told.fits\n"
		"interlined --check" +
		kSmall + mode +
		"\n"
		"interline check icx077ak" +
		mode +
		"\n"
		"interline timing --sensor icx077ak" +
		mode + "-o a.svg");
	for (const char *name : { "stated.fits", "named.fits", "told.fits" })
		EXPECT_EQ(read(name).samples, read("recorded.fits").samples) << name;

	const std::string noise = " --only photon_transfer --json | jq -c '.mode, .items'";
	const std::string measured =
		succeed("interline measure --save frames" + kSmall + mode + noise);
	EXPECT_TRUE(measured.starts_with("\"field:200x160+8+8:slow2\"")) << measured;
	EXPECT_EQ(succeed("interline measure frames" + noise), measured);

	expectRefusal("interline develop a.ilraw --mode field -o b.png",
		      "is in mode field:200x160");
	expectRefusal("interlined --check" + kSmall + "--mode field:bin9x9", "from 1 to 8");
}

} /* namespace */

} /* namespace interline::test */
