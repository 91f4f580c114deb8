/* SPDX-License-Identifier: MIT */
/* FITS, SER and DNG: other programs' files in develop, and ours in other programs. */

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include <fmt/core.h>

#include "base/robust.h"
#include "formats/fits_file.h"
#include "sensor_db/frame_layout.h"
#include "tests/cli/fixture.h"
#include "tests/formats/handmade.h"
#include "tests/support/sensors.h"

namespace interline::test {

namespace {

using formats::Raster;
using testing::IsSubstring;
using Colour = std::array<double, 3>;

/* Greys of these shares of white are 188, 118 and 38 in sRGB. */
constexpr Colour kGreys = { 0.5, 0.18, 0.02 };

/* Red, green and blue above the three greys, in patches of 32 pixels. */
double scene(unsigned x, unsigned y, unsigned channel)
{
	const unsigned column = std::min(x / 32, 2U);
	return y >= 32 ? kGreys[column] : channel == column ? 0.5 : 0.05;
}

double sceneInRggb(unsigned x, unsigned y)
{
	return scene(x, y, x % 2 + y % 2);
}

Colour meanIn(const Raster &image, const Area &area)
{
	Colour colour{};
	for (unsigned y = area.y; y < area.y + area.height; y++)
		for (unsigned x = area.x; x < area.x + area.width; x++)
			for (unsigned i = 0; i < 3; i++)
				colour[i] += image.row(y)[x * image.channels + i % image.channels] /
					     double(area.width * area.height);
	return colour;
}

Colour patch(const Raster &image, unsigned column, unsigned row)
{
	return meanIn(image, { 32 * column + 8, 32 * row + 8, 16, 16 });
}

void expectColour(const Colour &seen, const Colour &wanted, double tolerance)
{
	for (unsigned i = 0; i < 3; i++)
		EXPECT_NEAR(seen[i], wanted[i], tolerance) << "channel " << i;
}

void expectGrey(const Colour &seen, double level, double tolerance)
{
	expectColour(seen, { level, level, level }, tolerance);
}

/* In a picture of any brightness. */
void expectScene(const Raster &picture)
{
	ASSERT_EQ(picture.width, 96U);
	ASSERT_EQ(picture.height, 64U);
	for (unsigned column = 0; column < 3; column++) {
		const Colour primary = patch(picture, column, 0);
		EXPECT_GT(primary[column], 1.8 * primary[(column + 1) % 3]) << column;
		expectGrey(patch(picture, column, 1), patch(picture, column, 1)[1], 3);
	}
	EXPECT_GT(patch(picture, 0, 1)[1], 3 * patch(picture, 2, 1)[1]);
}

class Foreign : public CommandTest
{
protected:
	Raster developed(const std::string &file, const std::string &options = "",
			 const std::string &output = "out.png")
	{
		writeFile(dir / "in", file);
		const Outcome outcome = shell("interline develop in -o " + output + " " + options);
		EXPECT_EQ(outcome.status, 0) << outcome.err;
		warnings = outcome.err;
		return read(output);
	}

	formats::Header header(const std::string &name) const
	{
		const std::string bytes = readFile(dir / name);
		return formats::FitsReader(bytes).header();
	}

	std::string warnings;
};

using Fits = Foreign;

Cards bayer(Cards cards = {})
{
	cards.insert(cards.end(), { "BAYERPAT='RGGB'", "ROWORDER='TOP-DOWN'" });
	return cards;
}

TEST_F(Fits, AnOverscanMayBeRowsOrColumnsInAnySpelling)
{
	const auto frame = [](unsigned x, unsigned y) {
		return 1000 + (x < 96 && y < 64 ? 60000 * sceneInRggb(x, y) : 0);
	};
	for (const Cards &cards :
	     { Cards{ "DATASEC='[1:96,1:64]'", "BIASSEC='[1:96,66:72]'" },
	       { "DATASEC='[1:96,1:64]'", "BIASSEC='[*,72:66]'" },
	       { "DATASEC='[1:104,1:72]'", "TRIMSEC='[ 1:96, 1:64 ]'", "BIASSEC='[98:104,*]'" } }) {
		SCOPED_TRACE(cards.back());
		const Raster out = developed(fitsFile(bayer(cards), frame, { 104, 72 }),
					     "--stages black", "out.fits");
		EXPECT_EQ(out.samples.size(), 96U * 64);
		for (unsigned column = 0; column < 3; column++)
			expectGrey(patch(out, column, 1), 60000 * kGreys[column], 1);
	}
}

TEST_F(Fits, AnOptionOverridesTheHeader)
{
	const auto frame = [](unsigned x, unsigned y) { return 60000 * sceneInRggb(x, y); };
	const std::pair<Cards, const char *> kCases[] = {
		{ bayer({ "DATASEC='[1:96,1:64]'", "BIASSEC='[103:112,1:64]'" }),
		  "--black-level 0" },
		{ bayer({ "BIASSEC='[1:8,1:64]'" }), "--black-level 0" },
		{ bayer({ "DATASEC='[5:200,3:200]'" }), "--active 96x64+0+0" },
		{ { "BAYERPAT='GRBG'", "ROWORDER='TOP-DOWN'" }, "--cfa RGGB" },
	};
	for (const auto &[cards, options] : kCases) {
		SCOPED_TRACE(cards[0]);
		expectScene(developed(fitsFile(cards, frame), options));
	}
}

TEST_F(Fits, KeepsItsHeaderAndRowOrder)
{
	const Cards cards = { "CTYPE1='RA---TAN'",
			      "CTYPE2='DEC--TAN'",
			      "CRVAL1=10.68",
			      "CRVAL2=41.27",
			      "CRPIX1=48.0",
			      "CRPIX2=32.0",
			      "CDELT1=-0.001",
			      "CDELT2=0.001",
			      "FILTER='Ha'",
			      "CCD-TEMP=-10.0",
			      "GAIN=120",
			      "INSTRUME='Some CCD'",
			      "HISTORY taken on a clear night" };
	const std::string file =
		fitsFile(cards, [](unsigned x, unsigned y) { return 100 * y + x; });
	for (const char *options : { "--stages black", "" }) {
		developed(file, options, "out.fits");
		succeed("fitsverify -q out.fits");
		const std::string bytes = readFile(dir / "out.fits");
		const std::vector<std::string> given = formats::FitsReader(file).cards();
		/* The last is END. */
		for (size_t i = 2; i <= cards.size() + 1; i++)
			EXPECT_PRED_FORMAT2(IsSubstring, given[given.size() - i], bytes);
		EXPECT_NE(bytes.find("HISTORY Interline"), std::string::npos);
		EXPECT_TRUE(formats::FitsReader(bytes).image().samples ==
			    formats::FitsReader(file).image().samples);
	}

	const Raster picture = developed(file, "--stages black,demosaic,colour,tone", "out.fits");
	EXPECT_EQ(header("out.fits")["CTYPE1"], "RA---TAN");
	EXPECT_EQ(picture.metadata.fits.firstRow, formats::FirstRow::Unstated);
	EXPECT_GT(picture.row(0)[0], picture.row(63)[0]);

	/* The area counts from the top, and the file from the bottom. */
	developed(file, "--stages black --active 80x50+6+4", "out.fits");
	EXPECT_EQ(std::stod(header("out.fits")["CRPIX1"]), 48 - 6);
	EXPECT_EQ(std::stod(header("out.fits")["CRPIX2"]), 32 - 10);
}

TEST_F(Fits, BlanksStayLocal)
{
	const auto isBlank = [](unsigned x, unsigned y) {
		return x < 5 || y < 3 || (x == 50 && y == 45);
	};
	const std::string file = fitsFile(
		bayer(),
		[&](unsigned x, unsigned y) { return isBlank(x, y) ? NAN : sceneInRggb(x, y); },
		{ .floats = true });
	const Raster picture = developed(file);
	expectScene(picture);
	expectGrey(meanIn(picture, { 0, 44, 8, 12 }), patch(picture, 0, 1)[1], 3);

	const Raster out = developed(file, "--stages black", "out.fits");
	ASSERT_EQ(out.blank.size(), 96U * 64);
	for (unsigned i = 0; i < out.blank.size(); i++)
		ASSERT_EQ(out.blank[i], isBlank(i % 96, i / 96)) << i;
}

TEST_F(Fits, AnUnknownMosaicIsNamed)
{
	developed(fitsFile({ "BAYERPAT='GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG'" },
			   [](unsigned x, unsigned) { return 600 * x; }));
	EXPECT_PRED_FORMAT2(IsSubstring, "taken as monochrome", warnings);
}

TEST_F(Fits, MayBePackedOrInThreePlanes)
{
	writeFile(dir / "a.fits",
		  fitsFile({ "ROWORDER='TOP-DOWN'" },
			   [](unsigned x, unsigned y) { return 60000 * scene(x, y % 64, y / 64); },
			   { .planes = 3 }));
	succeed(R"(gzip -k a.fits
		head -c 100 a.fits.gz >short.gz
		head -c 11M /dev/zero | gzip >part.gz
		cat $(printf 'part.gz %.0s' {1..100}) >bomb.gz)");
	expectScene(developed(readFile(dir / "a.fits.gz")));
	EXPECT_TRUE(developed(readFile(dir / "a.fits"), "", "out.fits").samples ==
		    read("a.fits").samples);

	expectRefusal("interline develop short.gz -o a.png", "cut short");
	const Outcome bomb = runCapped({ "develop", dir / "bomb.gz", "-o", dir / "a.png" });
	EXPECT_PRED_FORMAT2(IsSubstring, "beyond the limit", bomb.err);
}

TEST_F(Fits, OursGoThroughCcdprocAndBack)
{
	makeChart();
	succeed(R"(interline capture --board sim --scene chart.ppm -o a.fits
/usr/bin/python3 - <<END
import ccdproc
from astropy.nddata import CCDData
frame = CCDData.read("a.fits")
frame = ccdproc.subtract_overscan(frame, fits_section=frame.header["BIASSEC"], median=True)
frame.write("whole.fits")
ccdproc.trim_image(frame, fits_section=frame.header["TRIMSEC"]).write("trimmed.fits")
END
		for name in a whole trimmed; do
			interline develop $name.fits --stages black -o $name-black.fits
		done
		interline develop trimmed.fits -o trimmed.ppm)");
	/* Theirs takes each row's own overscan, with its noise. */
	const Raster ours = read("a-black.fits");
	EXPECT_LT(rmsDifference(read("whole-black.fits"), ours), 0.002 * mean(ours.samples));
	EXPECT_LT(rmsDifference(read("trimmed-black.fits"), ours), 0.002 * mean(ours.samples));
	EXPECT_LT(chartError("trimmed.ppm"), 20);
}

/* As after a tuning that has moved the tile, or a correction to the sensor's file. */
TEST_F(Fits, OurStillKnowsItsMosaicAndAreasBetterThanTheSensorsFile)
{
	makeChart();
	const std::string text = loadSensor("icx205ak").text;
	const size_t tile = text.find("[RG, GB]");
	ASSERT_NE(tile, std::string::npos);
	writeFile(dir / "moved.yaml", std::string(text).replace(tile, 8, "[GR, BG]"));
	succeed(R"(interline capture --board sim --sensor moved.yaml --scene chart.ppm -o a.fits
		interline develop a.fits -o a.ppm)");
	EXPECT_EQ(header("a.fits")["DETECTOR"], "icx205ak");
	EXPECT_LT(chartError("a.ppm"), 20);

	Raster cut = read("a.fits");
	cut.metadata.active = { 0, cut.activeArea().y + 2, 1392, 1000 };
	save("cut.fits", cut);
	succeed("interline develop cut.fits -o cut.ppm");
	EXPECT_EQ(read("cut.ppm").height, 1000U);
}

/* A pixel of the fast mode stands for four rows. */
TEST_F(Fits, OursStateThePixelAndTheGain)
{
	succeed("interline capture --board sim --mode high-rate --type flat --exposure 4ms "
		"--frames 2 -o f.fits\n"
		"interline capture --board sim --mode high-rate --type bias --frames 2 -o b.fits");
	formats::Header keywords = header("f-0001.fits");
	EXPECT_NEAR(std::stod(keywords["XPIXSZ"]), 4.65, 1e-6);
	EXPECT_NEAR(std::stod(keywords["YPIXSZ"]), 18.6, 1e-6);
	const std::string measured = succeed("interline measure . --json | jq .items.gain.value");
	EXPECT_NEAR(std::stod(keywords["EGAIN"]) / std::stod(measured), 1, 0.1);
}

using Sky = Foreign;

/* A red nebula of 4 sigma with a bright heart, and stars, on a sky of 100 DN that has a tint. */
std::string nebula(const Cards &cards, const Colour &glow, double growth = 0)
{
	std::mt19937 random(1);
	std::normal_distribution<double> noise(0, 5);
	return fitsFile(
		bayer(cards),
		[&](unsigned x, unsigned y) {
			const unsigned channel = x % 2 + y % 2;
			const double radius = std::hypot(x - 96.0, y - 64.0);
			const double cloud =
				(radius < 45 ? 20 : 0) + 500 * std::exp(-radius * radius / 100);
			const double star =
				5000 *
				std::exp(-std::pow(std::hypot(x % 64 - 40.0, y % 100 - 10.0), 2) /
					 3);
			return 1000 + glow[channel] * (1 + growth * x / 192) +
			       (channel ? cloud / 4 : cloud) + star + noise(random);
		},
		{ 192, 128 });
}

TEST_F(Sky, IsDarkAndNeutralAndShowsWhatIsFaint)
{
	const std::pair<std::string, const char *> kCases[] = {
		{ nebula({}, { 100, 100, 100 }), "--black-level 1000" },
		{ nebula({ "EXPTIME=300" }, { 180, 120, 60 }), "" },
		{ nebula({ "EXPTIME=0.1" }, { 100, 100, 100 }), "--stretch sky" },
		{ nebula({ "EXPTIME=300" }, { 180, 120, 60 }, 0.2), "" },
	};
	for (const auto &[file, options] : kCases) {
		SCOPED_TRACE(options);
		const Raster picture = developed(file, options);
		const Colour sky = meanIn(picture, { 4, 40, 30, 50 });
		expectGrey(sky, sky[1], 4);
		EXPECT_GT(sky[1], 10);
		EXPECT_LT(sky[1], 50);

		const Colour faint = meanIn(picture, { 120, 54, 14, 20 });
		EXPECT_GT(faint[0], sky[0] + 15);
		EXPECT_GT(faint[0], faint[2] + 10);
		EXPECT_GT(meanIn(picture, { 40, 10, 1, 1 })[1], 230);
	}

	const Raster plain = developed(kCases[1].first, "--stretch none");
	EXPECT_EQ(warnings, "");
	EXPECT_LT(meanIn(plain, { 120, 54, 14, 20 })[0], meanIn(plain, { 4, 40, 30, 50 })[0] + 5);
}

TEST_F(Sky, TakesNoNebulaAtOneSideForAGradient)
{
	const auto frame = [](unsigned x, unsigned y) {
		const double cloud = std::exp(-std::pow(std::hypot(x - 48.0, y - 64.0), 2) / 1000);
		return 1000 + (x % 2 + y % 2 ? 60 : 600) * cloud + (x * x + 3 * y * y + x * y) % 13;
	};
	const Raster picture = developed(fitsFile(bayer(), frame, { 192, 128 }), "--stretch sky");
	for (const unsigned x : { 0, 172 }) {
		const Colour sky = meanIn(picture, { x, 0, 20, 8 });
		expectGrey(sky, sky[1], 8);
	}
}

TEST_F(Sky, ThatIsBlackStaysBlackRoundAPlanetOfAnySize)
{
	for (const double radius : { 6, 25, 45, 62 }) {
		for (const double sky : { 0, 100 }) {
			SCOPED_TRACE(testing::Message() << radius << " on " << sky);
			const auto planet = [&](unsigned x, unsigned y) {
				const double out = std::hypot(x - 96.0, y - 64.0) / radius;
				const double disc = std::sqrt(std::max(1 - out * out, 0.0));
				return sky + 20000 * std::pow(disc, 1 + 0.3 * (x % 2 + y % 2));
			};
			const Raster picture =
				developed(fitsFile(bayer(), planet, { 192, 128 }), "--stretch sky");
			expectGrey(meanIn(picture, { 4, 4, 20, 20 }), 0, 1);
			EXPECT_GT(meanIn(picture, { 95, 63, 2, 2 })[1], 200);
			EXPECT_LT(meanIn(picture, { 96, unsigned(64 + 0.85 * radius), 1, 1 })[1],
				  230);
		}
	}
}

TEST_F(Sky, IsNotTheBlackBorderOfAStack)
{
	const auto stack = [](unsigned x, unsigned y) {
		const double glow = 900 - 300 * (x % 2 + y % 2) + (x * x + 3 * y * y + x * y) % 13;
		return x < 24 || y < 20 ? 0 : std::hypot(x - 150.0, y - 100.0) < 3 ? 30000 : glow;
	};
	const Colour sky =
		meanIn(developed(fitsFile(bayer(), stack, { 192, 128 }), "--stretch sky"),
		       { 60, 40, 40, 40 });
	expectGrey(sky, sky[1], 4);
}

/* Like a sky it is mostly dark, but it has detail of every size, and no stars. */
TEST_F(Sky, IsNotSeenInALowKeyPhotograph)
{
	const auto texture = [](unsigned x, unsigned y) {
		double sum = 0;
		for (unsigned side = 2; side <= 32; side *= 2) {
			const unsigned cell = (x / side) * (1 + y / side);
			sum += std::sin(1e4 * side + 997 * cell);
		}
		return 2000 * std::exp(0.6 * sum);
	};
	developed(fitsFile(bayer({ "EXPTIME=2" }), texture, { 192, 128 }));
	EXPECT_EQ(warnings, "");
}

using Ser = Foreign;

TEST_F(Ser, IsReadInEachDepthColourAndStatedByteOrder)
{
	for (const SerHeader &stated :
	     { SerHeader{ 8, 8, 2 }, { 8, 12, 2 }, { 8, 16, 2 }, { 8, 16, 2, 1 } }) {
		SCOPED_TRACE(stated.depth + stated.byteOrder);
		const auto frames = [&](unsigned x, unsigned y) {
			/* Only the second has the scene. The last term is for noise. */
			return ((1 << stated.depth) - 1) * (y < 64 ? 0.3 : sceneInRggb(x, y - 64)) +
			       (stated.depth > 8 ? (x * x + y) % 7 : 0);
		};
		expectScene(developed(serFile(stated, frames), "--skip 1"));
	}
	const auto blueFirst = [](unsigned x, unsigned y) {
		return 255 * scene(x / 3, y, 2 - x % 3);
	};
	expectScene(developed(serFile({ 101, 8 }, blueFirst, { .planes = 3 })));

	std::string big = serFile({ 8 }, [](unsigned x, unsigned y) {
		return 60000 * sceneInRggb(x, y) + (x * x + y) % 50;
	});
	for (size_t i = 178; i < big.size(); i += 2)
		std::swap(big[i], big[i + 1]);
	expectScene(developed(big));
}

TEST_F(Ser, GivesItsWholeFramesAndRefusesWhatItCannotHold)
{
	const std::string file =
		serFile({ .frames = 3 }, [](unsigned x, unsigned) { return 600 * x; });
	writeFile(dir / "a.ser", file.substr(0, file.size() - 10));
	succeed("interline develop a.ser --frames 9 -o a.png");
	EXPECT_EQ(files(), "a-0001.png a-0002.png a.ser");

	for (const auto &[side, cause] :
	     { std::pair{ 30000U, "limit" }, { 8000U, "no whole frame" } }) {
		writeFile(dir / "a.ser", serFile({ 100, 16, 0 }, {}, { side, side }));
		const Outcome outcome =
			runCapped({ "develop", dir / "a.ser", "-o", dir / "b.png" });
		EXPECT_EQ(outcome.status, 2);
		EXPECT_PRED_FORMAT2(IsSubstring, cause, outcome.err);
	}
}

/* ffmpeg finds the frames, but takes the byte order's flag in the other sense than Siril. */
TEST_F(Ser, OursOpenInFfmpegAndHere)
{
	makeChart();
	const std::string capture = "interline capture --board sim --scene chart.ppm --frames 3 ";
	/* ffmpeg 5.1 reads the header's flag as the format's text has it, and 7.1 as it is used. */
	const bool byTheText = succeed("ffprobe -version").starts_with("ffprobe version 5.");
	EXPECT_EQ(succeed(capture + R"(--mode high-rate -o a.ser
		ffprobe -v error -count_frames -of csv=p=0 a.ser \
			-show_entries stream=width,height,pix_fmt,nb_read_frames
		interline develop a.ser -o a.ppm
		interline develop a.ser -o a.pgm
		ffmpeg -v error -i a.ser -frames 1 -c copy -f rawvideo theirs.raw
		tail -c $((1392 * 256 * 2)) a.pgm | dd conv=swab status=none | cmp - theirs.raw)"),
		  byTheText ? "1392,256,bayer_rggb16be,3\n" : "1392,256,bayer_rggb16le,3\n");
	EXPECT_LT(chartError("a.ppm"), 20);

	/* Mixed rows have no code in SER. */
	succeed(capture + "--sensor icx077ak -o b.ser; interline develop b.ser -o b.ppm");
	EXPECT_EQ(read("b.ppm").channels, 3U);
}

class Dng : public Foreign
{
protected:
	static constexpr double kWhite = 4095;
	static constexpr Colour kNeutral = { 0.5, 1, 0.65 };

	static Tag rationals(unsigned number, const std::vector<double> &values)
	{
		Tag tag = { number, kRational, {} };
		for (const double value : values)
			tag.values.insert(tag.values.end(),
					  { unsigned(std::lround(1e4 * value)), 10000 });
		return tag;
	}

	/* `light` is a share of white, for each colour once it is balanced. */
	static std::string file(std::vector<Tag> tags, const ValueAt &light,
				const ValueAt &black = {}, const Shape &shape = {})
	{
		tags.insert(tags.begin(),
			    { rationals(50721, { 1.0145, -0.3086, -0.1429, -0.3408, 1.2167, 0.0985,
						 -0.0675, 0.2113, 0.4618 }),
			      rationals(50728, { kNeutral.begin(), kNeutral.end() }),
			      { 50778, 2, { 21 } } });
		return dngFile(
			tags,
			[&](unsigned x, unsigned y) {
				const double zero = black ? black(x, y) : 0;
				return zero +
				       (kWhite - zero) * kNeutral[x % 2 + y % 2] * light(x, y);
			},
			shape);
	}

	static Tag opcodeList(unsigned number, unsigned opcode, std::vector<unsigned> words)
	{
		words.insert(words.begin(),
			     { 1, opcode, 0x01030000, 0, unsigned(4 * words.size()) });
		const std::string bytes = bigEndian(words, 4);
		return { number, kOpaque, { bytes.begin(), bytes.end() } };
	}

	static void expectGreys(const Raster &picture)
	{
		expectScene(picture);
		expectGrey(patch(picture, 1, 1), 118, 2);
		expectGrey(patch(picture, 2, 1), 38, 2);
	}
};

TEST_F(Dng, BlackMayDifferByColourRowAndColumn)
{
	const std::vector<double> tile = { 296, 240, 240, 248 };
	expectGreys(
		developed(file({ { 50713, 2, { 2, 2 } }, rationals(50714, tile) }, sceneInRggb,
			       [&](unsigned x, unsigned y) { return tile[y % 2 * 2 + x % 2]; })));

	std::vector<double> columns(96);
	std::vector<double> rows(64);
	for (unsigned i = 0; i < columns.size(); i++) {
		columns[i] = i % 24;
		rows[i % 64] = 256 + 10 * (i % 4);
	}
	expectGreys(
		developed(file({ rationals(50715, columns), rationals(50716, rows) }, sceneInRggb,
			       [&](unsigned x, unsigned y) { return columns[x] + rows[y]; })));
}

TEST_F(Dng, IsBalancedAsShotLikeLibRaw)
{
	const std::string slide = file({}, [](unsigned x, unsigned y) {
		return Colour{ 0.45, 0.27, 0.38 }[x % 2 + y % 2];
	});
	const Colour ours = patch(developed(slide), 1, 1);
	succeed("dcraw_emu -w -W -c 0 -g 2.4 12.92 -Z libraw.ppm in");
	expectColour(ours, patch(read("libraw.ppm"), 1, 1), 3);
	EXPECT_GT(ours[0], ours[1] + 40);

	/* This one states a warmer light than it was taken in. */
	const std::string mistaken = file({ rationals(50728, { 0.7, 1, 0.45 }) }, sceneInRggb);
	const Colour cold = patch(developed(mistaken), 1, 1);
	EXPECT_GT(cold[2], cold[0] + 30);
	expectGrey(patch(developed(mistaken, "--white-balance auto"), 1, 1), 118, 8);
}

TEST_F(Dng, IsCroppedBrightenedAndTurned)
{
	const auto framed = [](unsigned x, unsigned y) {
		return x < 7 || y < 9 ? 1 : scene(x - 7, y - 9, x % 2 + y % 2);
	};
	expectGreys(developed(file({ { 50719, 4, { 7, 9 } }, { 50720, 4, { 96, 64 } } }, framed, {},
				   { 112, 80 })));
	expectGreys(developed(file({ rationals(50730, { 2 }) },
				   [](unsigned x, unsigned y) { return sceneInRggb(x, y) / 4; })));
	const auto turned = [](unsigned x, unsigned y) { return scene(95 - y, x, x % 2 + y % 2); };
	expectGreys(developed(file({ { 274, 2, { 6 } } }, turned, {}, { 64, 96 })));
}

TEST_F(Dng, AGainMapIsAppliedAndWhatIsNotIsNamed)
{
	/* The doubles 1 and 0, and the floats 1 and 2, from the left edge to the right. */
	constexpr unsigned kOne = std::bit_cast<uint64_t>(1.0) >> 32;
	const Tag map = opcodeList(51009, 9,
				   { 0,
				     0,
				     64,
				     96,
				     0,
				     1,
				     1,
				     1,
				     1,
				     2,
				     kOne,
				     0,
				     kOne,
				     0,
				     0,
				     0,
				     0,
				     0,
				     1,
				     std::bit_cast<unsigned>(1.0F),
				     std::bit_cast<unsigned>(2.0F) });
	expectGreys(developed(file({ map }, [](unsigned x, unsigned y) {
		return sceneInRggb(x, y) / (1 + (x + 0.5) / 96);
	})));
	EXPECT_EQ(warnings, "");

	developed(file({ opcodeList(51022, 1, { 0 }), rationals(50964, std::vector(9, 0.3)) },
		       sceneInRggb));
	EXPECT_PRED_FORMAT2(IsSubstring, "WarpRectilinear of OpcodeList3 is not applied", warnings);
	EXPECT_PRED_FORMAT2(IsSubstring, "ForwardMatrix1 is not applied", warnings);
}

TEST_F(Dng, LibRawShowsOursInTheirTrueShapeInEveryMode)
{
	for (const std::string &name : sensorNames()) {
		const Sensor sensor = loadSensor(name);
		for (const Mode &mode : sensor.modes) {
			SCOPED_TRACE(name + " " + mode.name);
			succeed(fmt::format("interline capture --board sim --sensor {} --mode {} "
					    "--exposure 1ms "
					    "-o a.dng; dcraw_emu -h -Z a.ppm a.dng",
					    name, mode.name));
			const Raster theirs = read("a.ppm");
			const FrameLayout layout = frameLayout(sensor, mode);
			const double shape =
				(layout.bottom - layout.top) * layout.rowAspect / layout.width();
			EXPECT_NEAR(theirs.height / shape / theirs.width, 1, 0.02);
		}
	}
}

} /* namespace */

} /* namespace interline::test */
