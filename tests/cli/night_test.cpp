/* SPDX-License-Identifier: MIT */
/* A night's files from another program's camera, through calibrate, measure and develop. */

#include <algorithm>
#include <cmath>
#include <random>
#include <sys/resource.h>
#include <sys/wait.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "base/robust.h"
#include "still/calibration/calibration.h"
#include "tests/cli/fixture.h"
#include "tests/formats/handmade.h"

namespace interline::test {

namespace {

using formats::Raster;
using testing::IsSubstring;

/* The camera has 2 electrons a DN, 5 DN of read noise, one hot pixel, and dark corners. */
constexpr double kOffset = 1000;
constexpr pipeline::Point kHot = { 30, 20 };
constexpr double kSky = 750;
constexpr double kFlat = 20000;
/* Of the sky once it is calibrated, since a flat has a mean of 1. */
constexpr double kMeanResponse = 0.9;
/* In DN: that of four darks of 100 s and four bias frames, scaled to 300 s, is 14. */
constexpr double kCalibrationNoise = 20;

double biasAt(unsigned x)
{
	return kOffset + 4 * (x % 5) - 8;
}

double darkRateAt(unsigned x, unsigned y)
{
	return pipeline::Point{ x, y } == kHot ? 20 : 1 + 0.1 * (y / 8 % 3);
}

double responseAt(unsigned x, unsigned y)
{
	return 1 - 0.15 * (std::pow((x - 47.5) / 48, 2) + std::pow((y - 31.5) / 32, 2)) +
	       0.001 * (y - 31.5);
}

class Night : public CommandTest
{
protected:
	Night()
	{
		put("light.fits", { "IMAGETYP='Light Frame'", "EXPTIME=300" }, ideal(300, kSky));
	}

	static ValueAt ideal(double seconds, double light)
	{
		return [=](unsigned x, unsigned y) {
			return biasAt(x) + seconds * darkRateAt(x, y) + light * responseAt(x, y);
		};
	}

	ValueAt noisy(const ValueAt &level)
	{
		return [this, level](unsigned x, unsigned y) {
			const double value = level(x, y);
			return value + std::sqrt(25 + (value - biasAt(x)) / 2) * normal_(random_);
		};
	}

	void put(const std::string &name, const Cards &cards, const ValueAt &valueAt,
		 const Shape &shape = {}) const
	{
		std::filesystem::create_directories((dir / name).parent_path());
		writeFile(dir / name, fitsFile(cards, valueAt, shape));
	}

	/* STEM1.fits to STEM4.fits. */
	void series(const std::string &stem, Cards cards, double seconds, const ValueAt &level)
	{
		cards.push_back(fmt::format("EXPTIME={:.6f}", seconds));
		for (unsigned i = 1; i <= 4; i++)
			put(fmt::format("{}{}.fits", stem, i), cards, noisy(level));
	}

	void series(const std::string &stem, const Cards &cards, double seconds, double light = 0)
	{
		series(stem, cards, seconds, ideal(seconds, light));
	}

	/* As INDI writes them, under names that say nothing. */
	void cleanSet()
	{
		series("n/a", { "IMAGETYP='Bias Frame'", "GAIN=120", "XBINNING=1" }, 32e-6);
		series("n/b", { "IMAGETYP='Dark Frame'", "GAIN=120" }, 100);
		series("n/c", { "IMAGETYP='Flat Frame'", "GAIN=120.0", "FILTER='Ha'" }, 1, kFlat);
	}

	/* A slope with stars, which would show in a flat. */
	void lights(const std::string &stem, const Cards &cards)
	{
		series(stem, cards, 300, [](unsigned x, unsigned y) {
			return ideal(300, x % 16 == 3 && y % 16 == 5 ? 20000 : 700 + 10 * x)(x, y);
		});
	}

	std::string calibrate(const std::string &arguments) const
	{
		return succeed("interline calibrate -o c.fits " + arguments);
	}

	Raster calibrated(const std::string &name = "light.fits") const
	{
		succeed("interline develop --calibration c.fits -o out.fits " + name);
		return read("out.fits");
	}

	/* light.fits has no noise, so all that is left is the calibration's. */
	void expectSky(bool flattened = true, double noise = kCalibrationNoise) const
	{
		const Raster out = calibrated();
		std::vector<float> errors;
		for (unsigned y = 0; y < out.height; y++)
			for (unsigned x = 0; x < out.width; x++)
				errors.push_back(
					out.row(out.height - 1 - y)[x] -
					kSky * (flattened ? kMeanResponse : responseAt(x, y)));
		EXPECT_NEAR(mean(errors), 0, 2);
		EXPECT_LT(spreadOf(errors).sigma, noise);
		EXPECT_LT(std::ranges::max(errors) - std::ranges::min(errors), 10 * noise);
	}

	StoredCalibration stored() const { return loadCalibration(dir / "c.fits"); }

	long peakMemory(const std::string &script) const
	{
		int status = 0;
		rusage usage = {};
		wait4(spawn(command(script), dir / "stdout", dir / "stderr", Group::Parents),
		      &status, 0, &usage);
		EXPECT_EQ(status, 0) << readFile(dir / "stderr");
		return usage.ru_maxrss;
	}

private:
	std::mt19937 random_{ 1 };
	std::normal_distribution<double> normal_;
};

TEST_F(Night, IsSortedByTheWordsOfEachProgram)
{
	const std::array<Cards, 5> kPrograms[] = {
		/* INDI, which has no word for a dark flat. */
		{ { { "FRAME='Bias'" },
		    { "FRAME='Dark'" },
		    { "FRAME='Dark'" },
		    { "FRAME='Flat Field'" },
		    { "FRAME='Light'" } } },
		/* N.I.N.A. */
		{ { { "IMAGETYP='BIAS'" },
		    { "IMAGETYP='DARK'" },
		    { "IMAGETYP='DARKFLAT'" },
		    { "IMAGETYP='FLAT'" },
		    { "IMAGETYP='LIGHT'" } } },
		/* MaxIm DL, and Ekos's dark flat. */
		{ { { "IMAGETYP='Bias Frame'" },
		    { "IMAGETYP='Dark Frame'" },
		    { "IMAGETYP='Dark Flat Frame'" },
		    { "IMAGETYP='Flat Field'" },
		    { "IMAGETYP='Tricolor Image'" } } },
		/* IRAF. */
		{ { { "IMAGETYP='zero'" },
		    { "IMAGETYP='dark'" },
		    { "IMAGETYP='dark'" },
		    { "IMAGETYP='object'", "OBJECT='sky flat V'" },
		    { "IMAGETYP='object'", "OBJECT='Dark Shark'" } } },
		/* CCDSoft. */
		{ { { "PICTTYPE=2" },
		    { "PICTTYPE=3" },
		    { "PICTTYPE=3" },
		    { "PICTTYPE=4" },
		    { "PICTTYPE=1" } } },
	};
	for (const auto &[bias, dark, darkFlat, flat, light] : kPrograms) {
		SCOPED_TRACE(flat[0]);
		series("n/a", bias, 32e-6);
		series("n/b", dark, 100);
		series("n/c", darkFlat, 1);
		series("n/d", flat, 1, kFlat);
		/* The header counts, and not the name. */
		lights("n/flat", light);
		std::filesystem::remove(dir / "c.fits");

		const std::string account = calibrate("all n");
		for (const char *line :
		     { "for bias, by header (4): n/a1", "for dark, by header (4): n/b1",
		       "Taken for dark flat, ", "for flat, by header (4): n/d1",
		       "Left out, light frames (4): n/flat1" })
			EXPECT_PRED_FORMAT2(IsSubstring, line, account);
		EXPECT_EQ(stored().pattern.defects.size(), 1U);
		expectSky();
	}
}

TEST_F(Night, IsSortedByNameWhereTheHeaderIsSilent)
{
	series("n/biases/x", {}, 0.001);
	series("n/Dark_100s_", {}, 100);
	series("n/FlatDark_", {}, 1);
	series("n/flats/Ha/x", {}, 1, kFlat);
	lights("n/Flatiron_offset30_", {});

	const std::string account = calibrate("all n");
	for (const char *line :
	     { "bias, by folder (4)", "dark, by name (4)", "dark flat, by name (4)",
	       "flat, by folder (4)", "Left out, of no stated kind (4)" })
		EXPECT_PRED_FORMAT2(IsSubstring, line, account);
	expectSky();
}

TEST_F(Night, AFoldersNameMakesNoDarkFlatOfALongDark)
{
	cleanSet();
	series("n/d", { "IMAGETYP='Dark Frame'" }, 1);
	succeed("mv n with-darkflats");
	EXPECT_PRED_FORMAT2(IsSubstring, "for dark, by header (4)",
			    calibrate("all with-darkflats"));
	expectSky();
}

TEST_F(Night, GivesTheGainThoughLightsAreAmongIt)
{
	cleanSet();
	lights("n/d", { "IMAGETYP='Light Frame'" });
	const auto report = nlohmann::json::parse(succeed("interline measure n --json"));
	EXPECT_NEAR(report["items"]["gain"]["value"].get<double>(), 2, 0.15);

	calibrate("all n");
	EXPECT_NEAR(calibrated().metadata.electronsPerDn.value_or(0), 2, 0.15);
}

TEST_F(Night, FramesOfTheWrongKindAreRefusedByName)
{
	cleanSet();
	const std::pair<const char *, const char *> kCases[] = {
		{ "flat n/a1.fits", "n/a1.fits: it is a bias frame" },
		{ "flat n/c1.fits light.fits", "light.fits: it is a light frame" },
		{ "bias n/a1.fits n/b1.fits", "n/b1.fits: it is a dark frame" },
		{ "dark n/c1.fits", "n/c1.fits: it is a flat frame" },
		{ "flat n/a1.fits --type flat --black-level 1000", "n/a1.fits: it is too dark" },
		{ "bias n/c1.fits --type bias", "n/c1.fits: it is too bright" },
		{ "flat n/c1.fits", "needs bias frames" },
	};
	for (const auto &[arguments, cause] : kCases)
		expectRefusal(std::string("interline calibrate -o c.fits ") + arguments, cause);
}

TEST_F(Night, FramesThatBelieTheirHeadersAreRefusedByName)
{
	cleanSet();
	put("z.fits", { "EXPTIME=100" }, ideal(100, 0));
	expectRefusal("interline calibrate bias z.fits -o c.fits", "z.fits: its exposure of 100 s");

	put("n/z.fits", { "IMAGETYP='Dark Frame'", "EXPTIME=100" }, noisy(ideal(100, kSky)));
	expectRefusal("interline calibrate all n -o c.fits", "n/z.fits: its level");
	put("n/z.fits", { "IMAGETYP='Dark Frame'", "EXPTIME=20" },
	    [](unsigned x, unsigned y) { return ideal(20, 0)(x, y) - 320; });
	expectRefusal("interline calibrate all n -o c.fits",
		      "n/z.fits: it is 298 DN below the bias");
}

TEST_F(Night, MixturesAreRefusedByName)
{
	cleanSet();
	for (const auto &[card, cause] : { std::pair{ "GAIN=200", "z.fits: its gain" },
					   { "CCDSUM='2 2'", "z.fits: its binning" },
					   { "FILTER='OIII'", "z.fits: its filter" } }) {
		put("n/z.fits", { "IMAGETYP='Flat Frame'", "EXPTIME=1", card }, ideal(1, kFlat));
		expectRefusal("interline calibrate all n -o c.fits", cause);
	}

	EXPECT_PRED_FORMAT2(IsSubstring, "other filters (1): n/z.fits",
			    calibrate("all n --filter ha"));
	for (const auto &[card, cause] : { std::pair{ "GAIN=200", "for the gain" },
					   { "XBINNING=2", "for the binning" },
					   { "FILTER='OIII'", "for the filter" } }) {
		put("a.fits", { "EXPTIME=300", card }, ideal(300, kSky));
		expectRefusal("interline develop a.fits --calibration c.fits -o b.fits", cause);
	}
}

TEST_F(Night, DarksWithoutABiasAreNeverScaledWithTheirOffset)
{
	cleanSet();
	expectRefusal("interline calibrate dark n/b*.fits -o c.fits", "bias frames");

	calibrate("dark n/b*.fits --no-bias");
	expectRefusal("interline develop light.fits --calibration c.fits -o out.fits", "no bias");
	put("short.fits", { "EXPTIME=100" }, ideal(100, 0));
	EXPECT_NEAR(mean(calibrated("short.fits").samples), 0, 1);

	calibrate("bias n/a*.fits");
	expectSky(false);
}

TEST_F(Night, DarksOfSeveralLengthsCountByTheirLength)
{
	cleanSet();
	series("n/e", { "IMAGETYP='Dark Frame'" }, 0.5);
	calibrate("all n");
	expectSky();

	/* The line through them gives the bias too. */
	std::filesystem::remove(dir / "c.fits");
	calibrate("dark n/[be]*.fits");
	expectSky(false);
}

TEST_F(Night, MastersInFloatsAreTaken)
{
	const auto master = [&](const char *name, const Cards &cards, const ValueAt &level,
				double divisor) {
		put(name, cards,
		    [&](unsigned x, unsigned y) { return (level(x, y) + 0.25) / divisor; },
		    { .floats = true });
	};
	const Cards dark = { "IMAGETYP='Dark Frame'", "EXPTIME=100" };
	const auto current = [](unsigned x, unsigned y) { return 100 * darkRateAt(x, y); };

	/* In DN, and from 0 to 1 as Siril has them; a dark with its bias, and without. */
	for (const double divisor : { 1, 65535 }) {
		for (const ValueAt &level : { ideal(100, 0), ValueAt(current) }) {
			master("n/a.fits", { "IMAGETYP='Master Bias'" }, ideal(0, 0), divisor);
			master("n/b.fits", dark, level, divisor);
			put("n/c.fits", { "IMAGETYP='Master Flat'" }, responseAt,
			    { .floats = true });
			std::filesystem::remove(dir / "c.fits");
			calibrate("all n");
			expectSky(true, 1);
		}
	}

	/* One by itself serves lights of its length. */
	std::filesystem::remove(dir / "c.fits");
	master("b.fits", dark, ideal(100, 0), 1);
	calibrate("dark b.fits");
	put("short.fits", { "EXPTIME=100" }, ideal(100, 0));
	EXPECT_NEAR(mean(calibrated("short.fits").samples), 0, 1);
}

TEST_F(Night, AHighestSampleOf1023IsNoWhiteLevel)
{
	put("a.fits", { "IMAGETYP='Bias Frame'" },
	    [](unsigned x, unsigned y) { return x + y ? biasAt(x) : 1023; });
	calibrate("bias a.fits");
	EXPECT_NEAR(mean(stored().pattern.bias), kOffset, 0.2);
}

/* From the bottom row, BAYERPAT can be meant in two ways, and only the flats show which. */
TEST_F(Night, HasOneMosaic)
{
	for (const auto &[firstRow, mosaic] : { std::pair{ 0U, "GB/RG" }, { 1U, "RG/GB" } }) {
		const auto cards = [](const char *type) {
			return Cards{ type, "BAYERPAT='RGGB'", "ROWORDER='BOTTOM-UP'" };
		};
		series("n/a", cards("IMAGETYP='Bias Frame'"), 0);
		series("n/b", cards("IMAGETYP='Flat Frame'"), 1,
		       [row = firstRow](unsigned x, unsigned y) {
			       constexpr double kLevels[] = { 10000, 20000, 14000 };
			       return ideal(1, kLevels[x % 2 + (y + row) % 2])(x, y);
		       });
		std::filesystem::remove(dir / "c.fits");
		calibrate("all n");
		EXPECT_EQ(stored().subject.mosaic, mosaic);
		EXPECT_NEAR(mean(calibrated("n/a1.fits").samples), 0, 1);
	}
}

TEST_F(Night, DustLeavesTheMapWithItsFlat)
{
	for (const char *renewal : { "all n", "flat n" }) {
		cleanSet();
		series("n/c", { "IMAGETYP='Flat Frame'" }, 1, [](unsigned x, unsigned y) {
			return ideal(1, x == 60 && y == 40 ? kFlat / 2 : kFlat)(x, y);
		});
		calibrate("all n");
		EXPECT_EQ(stored().pattern.defects.size(), 2U);

		cleanSet();
		calibrate(renewal);
		EXPECT_EQ(stored().pattern.defects.size(), 1U) << renewal;
	}
}

TEST_F(Night, OnlyMappedPixelsAreReplaced)
{
	cleanSet();
	calibrate("all n");
	put("star.fits", { "EXPTIME=100" }, [](unsigned x, unsigned y) {
		const bool bright = (x == 50 && y == 33) || pipeline::Point{ x, y } == kHot;
		return ideal(100, bright ? 16000 : 200)(x, y);
	});
	const Raster out = calibrated("star.fits");
	EXPECT_NEAR(out.row(63 - 33)[50], 16000 * kMeanResponse, 150);
	EXPECT_NEAR(out.row(63 - kHot.y)[kHot.x], 200 * kMeanResponse, 10);
}

/* With four frames of a kind, both take the plain mean. */
TEST_F(Night, MatchesCcdproc)
{
	cleanSet();
	lights("n/d", { "IMAGETYP='Light Frame'" });
	calibrate("all n");
	succeed(R"(interline develop n/d1.fits --calibration c.fits --stages black,calibration -o ours.fits
/usr/bin/python3 - <<END
import ccdproc, glob
from astropy import units
from astropy.nddata import CCDData
def master(stem):
    return ccdproc.combine(sorted(glob.glob(f"n/{stem}?.fits")), unit="adu")
def reduced(frame, **more):
    return ccdproc.ccd_process(frame, master_bias=bias, dark_frame=dark, dark_scale=True,
                               exposure_key="EXPTIME", exposure_unit=units.s, **more)
bias = master("a")
dark = ccdproc.subtract_bias(master("b"), bias)
reduced(CCDData.read("n/d1.fits", unit="adu"), master_flat=reduced(master("c"))).write("theirs.fits")
END)");
	const double difference = rmsDifference(read("ours.fits"), read("theirs.fits"));
	RecordProperty("rms", std::to_string(difference));
	EXPECT_LT(difference, 0.01);
}

TEST_F(Night, FiveHundredFramesTakeTheMemoryOfFifty)
{
	const Shape shape = { 256, 128 };
	const auto level = [](double light) {
		return [=](unsigned x, unsigned) { return biasAt(x) + light; };
	};
	put("bias", { "IMAGETYP='Bias Frame'" }, noisy(level(0)), shape);
	put("dark", { "IMAGETYP='Dark Frame'", "EXPTIME=100" }, noisy(level(100)), shape);
	put("flat", { "IMAGETYP='Flat Frame'", "EXPTIME=1" }, noisy(level(kFlat)), shape);

	const auto memoryFor = [&](unsigned frames) {
		const std::string folder = std::to_string(frames);
		std::filesystem::create_directory(dir / folder);
		for (unsigned i = 0; i < frames; i++)
			std::filesystem::create_hard_link(
				dir / std::array{ "bias", "dark", "flat" }[i % 3],
				dir / fmt::format("{}/{}.fits", folder, i));
		/* ASan would keep what is freed. */
		return peakMemory(fmt::format("ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0 "
					      "exec interline calibrate all {0} -o {0}.fits",
					      folder));
	};
	/* The 450 more frames are 29 MB, and their names and headers about one. */
	EXPECT_LT(memoryFor(500), memoryFor(50) + 3000);
}

/* Dark current is 3 DN a second at 0 C and 1 at -10 C. The filter Ha shades the left half. */
class Library : public Night
{
protected:
	static ValueAt level(double seconds, double rate, double light, bool shaded,
			     double offset = 0)
	{
		return [=](unsigned x, unsigned) {
			return biasAt(x) + offset + seconds * rate +
			       light * (shaded ? x < 48 ? 0.8 : 1.2 : 1);
		};
	}

	Library()
	{
		series("n/b", { "IMAGETYP='Bias'", "GAIN=120" }, 0, level(0, 0, 0, false));
		series("n/high", { "IMAGETYP='Bias'", "GAIN=200" }, 0, level(0, 0, 0, false, 300));
		series("n/warm", { "IMAGETYP='Dark'", "GAIN=120", "CCD-TEMP=0" }, 100,
		       level(100, 3, 0, false));
		series("n/cold", { "IMAGETYP='Dark'", "GAIN=120", "CCD-TEMP=-10" }, 100,
		       level(100, 1, 0, false));
		series("n/loud", { "IMAGETYP='Dark'", "GAIN=200", "CCD-TEMP=-10" }, 100,
		       level(100, 2, 0, false, 300));
		series("n/ha", { "IMAGETYP='Flat'", "GAIN=120", "FILTER='Ha'" }, 1,
		       level(1, 1, kFlat, true));
		series("n/lum", { "IMAGETYP='Flat'", "GAIN=120", "FILTER='L'" }, 1,
		       level(1, 1, kFlat, false));
	}

	void expectEven(const Cards &cards, const ValueAt &light, const std::string &told)
	{
		Cards all = cards;
		all.emplace_back("EXPTIME=100");
		put("light.fits", all, light);
		const Outcome outcome =
			shell("interline develop light.fits --calibration lib -o out.fits");
		ASSERT_EQ(outcome.status, 0) << outcome.err;
		EXPECT_PRED_FORMAT2(IsSubstring, told, outcome.err);
		const Spread spread = spreadOf(read("out.fits").samples);
		EXPECT_NEAR(spread.median, kSky, 2) << outcome.err;
		EXPECT_LT(spread.sigma, 12) << outcome.err;
	}

	void expectEachIsPicked()
	{
		expectEven({ "GAIN=120", "CCD-TEMP=-9", "FILTER='ha'" }, level(100, 1, kSky, true),
			   "at -10.0 C for GAIN 120");
		expectEven({ "GAIN=120", "CCD-TEMP=1", "FILTER='Ha'" }, level(100, 3, kSky, true),
			   "filter 'Ha'");
		expectEven({ "GAIN=120", "CCD-TEMP=0", "FILTER='L'" }, level(100, 3, kSky, false),
			   "at 0.0 C");
		expectEven({ "GAIN=200", "CCD-TEMP=-10", "FILTER='Ha'" },
			   level(100, 2, kSky, true, 300), "GAIN 200");
	}
};

TEST_F(Library, TakesANightOfSeveralSetsAndPicksWhatFits)
{
	succeed("interline calibrate all n -o lib");
	expectEachIsPicked();
	expectEven({ "GAIN=120", "CCD-TEMP=0" }, level(100, 3, kSky, false), "states no filter");

	put("light.fits", { "EXPTIME=100", "GAIN=120", "FILTER='OIII'" },
	    level(100, 1, kSky, false));
	expectRefusal("interline develop light.fits --calibration lib -o new.fits",
		      "and none for 'OIII'");
	put("light.fits", { "EXPTIME=100", "GAIN=50", "FILTER='L'" }, level(100, 1, kSky, false));
	expectRefusal("interline develop light.fits --calibration lib -o new.fits", "GAIN 50");

	const std::string list = succeed("interline calibrate list lib");
	for (const char *part :
	     { "at -10.0 C for GAIN 120", "at 0.0 C", "GAIN 200", "'Ha'", "'L'" })
		EXPECT_PRED_FORMAT2(IsSubstring, part, list);
}

TEST_F(Library, GrowsPartByPartAndReplacesOnlyItsLike)
{
	const std::string script = R"(
		add() { interline calibrate "$@" -o lib; }
		add bias n/b?.fits; add dark n/warm*; add flat n/lum*; add dark n/cold*
		add flat n/ha*; add bias n/high*; add dark n/loud*)";
	succeed(script);
	expectEachIsPicked();
	const std::string before = succeed("ls lib");
	succeed(script);
	expectEachIsPicked();
	EXPECT_EQ(succeed("ls lib"), before);
}

TEST_F(Library, TwoCommandsAtOnceBothCount)
{
	succeed("interline calibrate bias n/b?.fits -o c.fits");
	/* The lock is ours until both have had time to read the file, were they not to wait. */
	succeed(R"(
		exec 9<.; flock 9
		interline calibrate dark n/warm* -o c.fits 2>one 9<&- & first=$!
		interline calibrate flat n/lum* -o c.fits 2>two 9<&- & second=$!
		for _ in {1..600}; do grep -qs waiting one && grep -qs waiting two && break; sleep 0.05; done
		flock -u 9; wait $first; wait $second; grep waiting one; grep waiting two)");
	EXPECT_FALSE(stored().pattern.dark.empty());
	EXPECT_FALSE(stored().pattern.flat.empty());
}

TEST_F(Night, AWindowTakesItsPartInEitherRowOrder)
{
	std::mt19937 random(3);
	for (const char *order :
	     { "ROWORDER='TOP-DOWN'", "ROWORDER='BOTTOM-UP'", "OBJECT='unstated'" }) {
		const auto pattern = [](unsigned x, unsigned y) {
			return kOffset + (x * 7 + y * 13) % 50;
		};
		/* The calibration is itself of a window. */
		put("bias.fits", { "IMAGETYP='Bias'", order, "XORGSUBF=10", "YORGSUBF=6" },
		    pattern);
		succeed("rm -f c.fits");
		calibrate("bias bias.fits");

		const auto window = [&](unsigned left, unsigned top, const Shape &shape) {
			put(
				"part.fits",
				{ order, fmt::format("XORGSUBF={}", left + 10),
				  fmt::format("YORGSUBF={}", top + 6) },
				[&](unsigned x, unsigned y) {
					return pattern(x + left, y + top) + 100;
				},
				shape);
		};
		for (unsigned round = 0; round < 3; round++) {
			const unsigned left = random() % 56;
			window(left, random() % 40, { 40, 24 });
			const auto [least, most] =
				std::ranges::minmax(calibrated("part.fits").samples);
			EXPECT_EQ(std::pair(least, most), std::pair(100.0F, 100.0F)) << order;
		}
		window(2, 0, {});
		expectRefusal("interline develop part.fits --calibration c.fits -o new.fits",
			      "96x64+12+6");
	}
}

TEST_F(Night, AClippedStarStaysWhiteThroughAFlat)
{
	const auto response = [](unsigned x, unsigned y) {
		return (1.6 - 0.012 * x) * (x % 2 != y % 2 ? 1 : x % 2 ? 0.7 : 0.55 + 0.002 * x);
	};
	const Cards colour = { "BAYERPAT='RGGB'", "ROWORDER='TOP-DOWN'", "SATURATE=65535",
			       "EXPTIME=1" };
	put("n/bias.fits", colour, [](unsigned, unsigned) { return kOffset; });
	put("n/flat.fits", colour,
	    [&](unsigned x, unsigned y) { return kOffset + kFlat * response(x, y); });
	put("light.fits", colour,
	    noisy([&](unsigned x, unsigned y) { return kOffset + 800 * response(x, y); }));
	Raster light = read("light.fits");
	for (unsigned y = 24; y < 40; y++)
		for (const unsigned left : { 8, 72 })
			std::fill_n(light.row(y) + left, 16, UINT16_MAX);
	save("light.fits", light);
	calibrate("all n");

	for (const char *stretch : { "sky", "none" }) {
		succeed(fmt::format(
			"interline develop light.fits --calibration c.fits --stretch {} -o a.png",
			stretch));
		const Raster picture = read("a.png");
		for (const unsigned x : { 16, 80 })
			for (unsigned channel = 0; channel < 3; channel++)
				EXPECT_GE(picture.row(32)[3 * x + channel], 251)
					<< stretch << " at " << x;
	}
	calibrated();
	EXPECT_EQ(readFile(dir / "out.fits").find("SATURATE"), std::string::npos);
}

} /* namespace */

} /* namespace interline::test */
