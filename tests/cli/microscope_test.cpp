/* SPDX-License-Identifier: MIT */
/* What a microscope needs: a white field, dim cells, time lapses, sweeps, TIFF and triggers. */

#include <algorithm>
#include <cmath>
#include <random>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "cli/capture/schedule.h"
#include "formats/codecs.h"
#include "formats/tiff_writer.h"
#include "tests/cli/fixture.h"
#include "tests/support/child.h"

namespace interline::test {

namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

const std::string kTake = "interline capture" + kSmall;

/* Debian's Python, since tifffile is Debian's package. It logs what it finds wrong with a file. */
constexpr const char *kTiffReader = R"(/usr/bin/python3 - "$1" <<'END'
import datetime, json, logging, sys, tifffile
logging.basicConfig(stream=sys.stdout)
with tifffile.TiffFile(sys.argv[1]) as file:
    pixels = file.asarray()
    axes = file.series[0].axes
    exif = [page.aspage().tags["ExifTag"].value for page in file.pages]
    times = [datetime.datetime.strptime(e["DateTimeOriginal"] + "." + e["SubsecTimeOriginal"],
                                        "%Y:%m:%d %H:%M:%S.%f").timestamp()
             for e in exif if "DateTimeOriginal" in e]
    tags = file.pages[0].tags
    print(json.dumps({
        "axes": axes, "shape": pixels.shape, "type": str(pixels.dtype), "pages": len(exif),
        "means": [frame.mean() for frame in (pixels if axes[0] == "T" else [pixels])],
        "times": [time - times[0] for time in times],
        "exposures": [e["ExposureTime"][0] / e["ExposureTime"][1] for e in exif],
        "pixel": [tags[t].value[1] / tags[t].value[0] for t in ("XResolution", "YResolution")],
        "imagej": file.imagej_metadata}))
END
)";

class Microscope : public CommandTest
{
protected:
	using Colour = std::array<double, 3>;

	nlohmann::json tiff(const std::string &name) const
	{
		return nlohmann::json::parse(succeed("set -- " + name + "\n" + kTiffReader));
	}

	static void expectList(const nlohmann::json &list, const std::vector<double> &wanted,
			       double error)
	{
		EXPECT_THAT(list.get<std::vector<double>>(), Pointwise(DoubleNear(error), wanted));
	}

	Colour colourAt(const std::string &name, unsigned left = 20, unsigned top = 20) const
	{
		const formats::Raster picture = read(name);
		Colour colour{};
		for (unsigned i = 0; i < 400 * 3; i++)
			colour[i % 3] += picture.row(top + i / 60)[3 * left + i % 60] / 400;
		return colour;
	}

	double tintAt(const std::string &name, unsigned left = 20, unsigned top = 20) const
	{
		const auto [least, most] = std::ranges::minmax(colourAt(name, left, top));
		return most - least;
	}

	/* A greenish field, whose right half is a pink specimen. */
	void makeSlide() const
	{
		formats::Raster slide(16, 16, 3, 255);
		for (size_t i = 0; i < slide.samples.size(); i++)
			slide.samples[i] = (i / 3 % 16 < 8 ? Colour{ 185, 230, 170 }
							   : Colour{ 170, 120, 130 })[i % 3];
		save("slide.ppm", slide);
		writeFile(dir / "blank.ppm", "P3 1 1 255 185 230 170\n");
	}

	/* Round things on a noisy ground, in another program's FITS. */
	void makeDarkField(const std::string &name, unsigned count, double radius, double spread,
			   const std::string &card = "") const
	{
		std::mt19937 random(1);
		std::normal_distribution<float> noise(500, 5);
		formats::Raster frame(400, 300, 1, 65535);
		std::ranges::generate(frame.samples, [&] { return std::round(noise(random)); });
		for (unsigned thing = 0; thing < count; thing++) {
			const double height = 300 * std::pow(spread, double(thing) / count);
			for (unsigned i = 0; i < 40 * 40; i++) {
				const double out =
					std::hypot(int(i % 40) - 20, int(i / 40) - 20) / radius;
				frame.row(thing / 8 * 50 + i / 40)[thing % 8 * 50 + i % 40] +=
					height * std::exp(-out * out);
			}
		}
		frame.metadata.exposure = 2;
		std::string bytes = formats::encodeFits(frame);
		/* Without its version, a file is not ours. */
		bytes.replace(bytes.find("ILFORMAT"), 80, fmt::format("{:80}", card));
		writeFile(dir / name, bytes);
	}
};

TEST_F(Microscope, AnAreaIsWhiteThroughCaptureDevelopAndLibRaw)
{
	makeSlide();
	for (const char *sensor : { "icx077ak", "icx205ak --mode high-rate" }) {
		SCOPED_TRACE(sensor);
		const Outcome outcome = shell(fmt::format(R"(set -e
			take() {{ interline capture --board sim --sensor {} --scene slide.ppm "$@"; }}
			take -o auto.dng
			interline develop auto.dng -o auto.ppm
			take --white-balance 40x40+10+10 -o area.ppm
			take --white-balance 40x40+10+10 -o area.dng
			dcraw_emu -w -W -q 0 -g 2.4 12.92 -Z libraw.ppm area.dng
			interline develop auto.dng --white-balance 40x40+10+10 -o later.ppm 2>said
			interline develop auto.dng $(grep -o -e '--white.*' said) -o again.ppm)",
							  sensor));
		ASSERT_EQ(outcome.status, 0) << outcome.err;
		EXPECT_GT(tintAt("auto.ppm"), 20);
		for (const char *name : { "area.ppm", "libraw.ppm", "later.ppm", "again.ppm" }) {
			EXPECT_LT(tintAt(name), 3) << name;
			EXPECT_GT(colourAt(name)[1], 180) << name;
			EXPECT_GT(tintAt(name, read(name).width - 60), 40) << name;
		}
	}
}

TEST_F(Microscope, AnAreaIsWhereTheUprightPictureHasIt)
{
	/* Only one corner of the sensor is pale. */
	formats::Raster raw(128, 96, 1, 4095);
	for (unsigned i = 0; i < raw.samples.size(); i++) {
		const unsigned x = i % 128;
		const unsigned y = i / 128;
		raw.samples[i] = (x < 48 && y < 40 ? Colour{ 1500, 2000, 1200 }
						   : Colour{ 600, 300, 500 })[x % 2 + y % 2];
	}
	raw.metadata = { .mosaic = Mosaic::fromTile("RGGB"), .whiteLevel = 4095 };
	save("raw.pgm", raw);
	succeed("interline develop raw.pgm -o raw.dng");

	for (unsigned turn = 1; turn <= 8; turn++) {
		const unsigned left = turn % 4 >= 2 ? (turn < 5 ? 128 : 96) - 30 : 10;
		const unsigned top =
			turn % 4 == 3 || turn % 4 == 0 ? (turn < 5 ? 96 : 128) - 30 : 10;
		succeed(fmt::format(
			"tiffset -s 274 {} raw.dng\n"
			"interline develop raw.dng --white-balance 20x20+{}+{} -o a.ppm",
			turn, left, top));
		EXPECT_LT(tintAt("a.ppm", left, top), 2) << turn;
		EXPECT_GT(colourAt("a.ppm", left, top)[1], 150) << turn;
	}
}

TEST_F(Microscope, GainsThatAreReadOffThePictureMakeItWhite)
{
	makeSlide();
	succeed(kTake + R"(--scene slide.ppm --exposure 3ms -o a.ilraw
		interline develop a.ilraw --stages black,demosaic,colour --white-balance 1,1 -o a.fits)");
	const auto [red, green, blue] = colourAt("a.fits");
	succeed(fmt::format(R"(for type in ppm dng; do
			interline capture --board a.ilraw --white-balance {},{} -o a.$type
		done
		dcraw_emu -w -W -q 0 -g 2.4 12.92 -Z libraw.ppm a.dng)",
			    green / red, green / blue));
	EXPECT_GT(green / blue, 1.5);
	EXPECT_LT(tintAt("a.ppm"), 3);
	EXPECT_LT(tintAt("libraw.ppm"), 3);
}

TEST_F(Microscope, AFlatSetsTheWhiteOfAWindowToo)
{
	makeSlide();
	succeed(kTake +
		"--scene blank.ppm --type flat --exposure 6ms --frames 2 -o flat.fits\n"
		"interline calibrate flat flat-*.fits -o library\n" +
		kTake + "--scene slide.ppm --calibration library --white-balance flat -o a.ppm\n" +
		kTake +
		"--scene slide.ppm --window 120x120+10+6 -o b.fits\n"
		"interline develop b.fits --calibration library --white-balance flat -o b.dng\n"
		"interline develop b.dng -o b.ppm");
	EXPECT_LT(tintAt("a.ppm"), 3);
	EXPECT_LT(tintAt("b.ppm"), 3);
	expectRefusal(kTake + "--white-balance flat -o c.ppm", "no flat");
}

TEST_F(Microscope, ALongExposureIsKeptThoughItsWhiteHasClipped)
{
	const std::string options = "--white-balance 20x20+0+0 -o a.ppm --exposure ";
	writeFile(dir / "white.ppm", "P3 1 1 255 255 255 255\n");
	expectRefusal(kTake + "--scene white.ppm " + options + "0.2s", "overexposed");
	EXPECT_THAT(shell(kTake + "--scene white.ppm " + options + "2s").err,
		    HasSubstr("overexposed"));
	EXPECT_EQ(files(), "a.ppm white.ppm");
}

TEST_F(Microscope, OnlyStarsOrAHeaderMakeADarkGroundASky)
{
	const auto stretched = [&](unsigned count, double radius, double spread,
				   const std::string &card = "") {
		makeDarkField("a.fits", count, radius, spread, card);
		const Outcome outcome = shell("interline develop a.fits -o a.ppm");
		EXPECT_EQ(outcome.status, 0) << outcome.err;
		return outcome.err.find("stretched") != std::string::npos;
	};
	EXPECT_TRUE(stretched(40, 2, 30));
	EXPECT_TRUE(stretched(8, 9, 2, "OBJCTRA = '05 35 17'"));
	EXPECT_TRUE(stretched(8, 9, 2, "IMAGETYP= 'Light Frame'"));
	EXPECT_FALSE(stretched(40, 2, 1.5)) << "beads";
	EXPECT_FALSE(stretched(3, 2, 30)) << "specks";
	EXPECT_FALSE(stretched(20, 9, 10)) << "cells";

	/* The cells are as bright as they can be, on a ground that stays dark. */
	EXPECT_LT(colourAt("a.ppm", 300, 250)[1], 15);
	EXPECT_NEAR(std::ranges::max(read("a.ppm").samples), 232, 15);
}

TEST_F(Microscope, MeteringForHighlightsKeepsCellsBelowWhite)
{
	formats::Raster cells(160, 120, 3, 255);
	for (unsigned i = 0; i < 160 * 120; i++)
		cells.samples[3 * i + 1] =
			std::hypot(i % 80 - 30.0, i / 160 % 60 - 30.0) < 4 ? 150 : 0;
	save("cells.ppm", cells);
	succeed(kTake + "--scene cells.ppm -o average.ppm\n" + kTake +
		"--scene cells.ppm --metering highlights -o taken.ppm\n" + kTake +
		"--scene cells.ppm --exposure 3ms -o dim.fits\n"
		"interline develop dim.fits --metering highlights -o later.ppm");
	EXPECT_EQ(std::ranges::max(read("average.ppm").samples), 255);
	for (const char *name : { "taken.ppm", "later.ppm" })
		EXPECT_NEAR(std::ranges::max(read(name).samples), 228, 22) << name;
}

TEST_F(Microscope, ATimeLapseOfSweepsIsOneLinearStack)
{
	const Outcome outcome =
		shell(kTake + "--exposure 2ms,8ms,4ms --interval 0.6s --duration 1.2s "
			      "--linear --stack --magnification 40x -o a.tif");
	EXPECT_EQ(outcome.err, "");
	const nlohmann::json stack = tiff("a.tif");
	EXPECT_EQ(stack["axes"], "TYX");
	EXPECT_EQ(stack["type"], "uint16");
	expectList(stack["shape"], { 6, 582, 358 }, 0);
	expectList(stack["exposures"], { 0.002, 0.008, 0.004, 0.002, 0.008, 0.004 }, 1e-4);
	expectList(stack["pixel"], { 8.2 / 40, 3.75 / 40 }, 1e-6);
	EXPECT_NEAR(stack["times"][3], 0.6, 0.021);
	EXPECT_EQ(stack["imagej"]["unit"], "micron");
	EXPECT_THAT(stack["imagej"]["Labels"][4].get<std::string>(),
		    testing::ContainsRegex("^0.6.* s, exposure [78]"));

	const double black = stack["imagej"]["# BLKLEVEL"];
	const auto rate = [&](size_t frame) {
		return (double(stack["means"][frame]) - black) / double(stack["exposures"][frame]);
	};
	for (size_t frame = 1; frame < 6; frame++)
		EXPECT_NEAR(rate(frame) / rate(0), 1, 0.06) << frame;
}

TEST_F(Microscope, ALinearTiffIsCalibratedAndCanBeDeveloped)
{
	makeChart();
	succeed(kTake + "--exposure 20s --type dark --frames 2 -o dark.fits\n" + kTake +
		"--type bias --frames 2 -o bias.fits\n"
		"interline calibrate all dark-*.fits bias-*.fits -o library\n" +
		kTake +
		"--exposure 1s,20s --type dark --linear --stack --calibration library -o "
		"dark.tif\n" +
		kTake +
		"--scene chart.ppm --linear -o a.tif\n"
		"interline develop a.tif -o a.ppm");
	expectList(tiff("dark.tif")["means"], { 1000, 1000 }, 3);
	EXPECT_LT(chartError("a.ppm"), 20);
	EXPECT_THAT(shell("interline develop dark.tif -o b.ppm").err,
		    HasSubstr("only the first page"));
}

TEST_F(Microscope, APicturesPixelSizeFollowsItsScaling)
{
	succeed("interline capture --board sim --window 640x480+0+0 -o a.fits");
	/* Cut out, scaled, shrunk before the matrix, binned, and of another shape. */
	for (const auto &[options, pitch] : { std::pair("600x450", 1.0),
					      { "500x375", 1.28 },
					      { "500x375 --quality fast", 1.28 },
					      { "200x150 --quality fast", 3.2 },
					      { "160x160", 3 } }) {
		succeed(std::string("interline develop a.fits -o a.tif --size ") + options +
			"\ntiffinfo a.tif >tags 2>/dev/null");
		const std::string tags = readFile(dir / "tags");
		size_t end = 0;
		const std::string both = tags.substr(tags.find(" Resolution: ") + 13);
		EXPECT_NEAR(std::stod(both, &end) * 4.65 * pitch, 1, 0.002) << options;
		EXPECT_NEAR(std::stod(both.substr(end + 1)) * 4.65 * pitch, 1, 0.002) << options;
	}
}

TEST_F(Microscope, ColourStacksHaveTheirFrames)
{
	succeed(kTake + "--size 64x48 --interval 0.2s --frames 3 --stack -o a.tif\n" + kTake +
		"--frames 2 -o b.ilraw\n"
		"interline develop b.ilraw --size 64x48 --depth 16 --stack -o b.tif");
	const nlohmann::json shallow = tiff("a.tif");
	expectList(shallow["shape"], { 3, 48, 64, 3 }, 0);
	expectList(shallow["times"], { 0, 0.2, 0.4 }, 0.021);
	EXPECT_NEAR(shallow["imagej"]["finterval"], 0.2, 0.011);

	const nlohmann::json deep = tiff("b.tif");
	EXPECT_EQ(deep["axes"], "TCYX");
	expectList(deep["shape"], { 2, 3, 48, 64 }, 0);
	EXPECT_NEAR(double(deep["means"][1]) / 257, shallow["means"][1], 3);
}

/* A kill leaves the file as it is after any frame. The last two are more than it has room to list.
 */
TEST_F(Microscope, AStackIsWholeAfterEachFrame)
{
	formats::OutputFile file(dir / "a.tif");
	formats::TiffStack stack(file, { .stack = 3 });
	std::vector<double> levels;
	for (unsigned count = 1; count <= 5; count++) {
		formats::Raster frame(7, 5, 1, 65535);
		std::ranges::fill(frame.samples, levels.emplace_back(13000 * count));
		frame.metadata.exposure = count;
		stack.add(frame);
		file.keep();
		if (count == 2 || count == 4)
			continue;

		const nlohmann::json seen = tiff("a.tif");
		expectList(seen["means"], levels, 0);
		EXPECT_EQ(seen["pages"], count <= 3 ? count : 1);
		EXPECT_EQ(seen["imagej"].contains("Labels"), count <= 3);
	}
}

TEST_F(Microscope, AFullDiskLeavesAStackOfTheWholeFrames)
{
	const Outcome outcome =
		shell("ulimit -f 1000; " + kTake + "--linear --frames 5 --stack -o a.tif");
	EXPECT_EQ(outcome.status, 1);
	EXPECT_THAT(outcome.err, HasSubstr("2 frames so far"));
	expectList(tiff("a.tif")["shape"], { 2, 582, 358 }, 0);
}

TEST_F(Microscope, TellsOfAnIntervalThatIsTooShort)
{
	EXPECT_EQ(shell(kTake + "--exposure 1ms --interval 10ms --duration 0.1s -o a.pgm").err,
		  "interline: 6 ticks of the interval were missed, as the camera was busy\n");
	EXPECT_EQ(files(), "a-0001.pgm a-0002.pgm a-0003.pgm");
}

/* The simulator's pulse comes once a second, and a frame of two fields takes 1.4 s. */
TEST_F(Microscope, TellsOfTheEdgesThatItMissed)
{
	for (const std::string edge : { "rising", "falling" }) {
		const Outcome outcome =
			shell(fmt::format("{} --exposure 0.7s --no-quiet --frames 3 --linear "
					  "--stack -o a.tif --trigger {}",
					  kTake, edge));
		EXPECT_THAT(outcome.err, HasSubstr("3 triggers were missed")) << edge;
		expectList(tiff("a.tif")["times"], { 0, 2, 4 }, 1e-3);
	}
}

TEST_F(Microscope, EachLineTriggersOneListOfExposures)
{
	const Outcome outcome =
		shell("printf '\\ngo' | " + kTake +
		      "--trigger software --exposure 1ms,3ms --frames 9 --linear --stack -o a.tif");
	EXPECT_EQ(outcome.status, 0);
	EXPECT_THAT(outcome.err, HasSubstr("stopped after 4 of 9 frames"));
	expectList(tiff("a.tif")["exposures"], { 0.001, 0.003, 0.001, 0.003 }, 2e-6);

	EXPECT_EQ(succeed("printf 'one\\ntwo\\n' | { " + kTake +
			  "--trigger software -o a.png; cat; }"),
		  "two\n");
	EXPECT_THAT(shell(kTake + "--trigger software --exposure 1ms -o b.png </dev/null").err,
		    HasSubstr("standard input ended"));
	EXPECT_EQ(files(), "a.png a.tif");
}

/* A busy machine may skip ticks, but cannot bring one forward. */
TEST_F(Microscope, AnIntervalFiresSoftwareTriggers)
{
	const auto start = std::chrono::steady_clock::now();
	succeed(kTake + "--trigger software --exposure 1ms --interval 0.3s --frames 3 -o a.fits "
			"</dev/null");
	EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(600));
	EXPECT_EQ(read("a-0003.fits").metadata.frame, 2U);
}

TEST_F(Microscope, ADurationOrCtrlCEndsTheWaitForATrigger)
{
	const std::string waiting = "exec " + kTake + "--trigger software --exposure 1ms <&3 ";
	succeed("mkfifo lines; exec 3<>lines; echo >&3; " + waiting + "--duration 0.2s -o a.pgm");
	EXPECT_EQ(files(), "a-0001.pgm lines");

	Child child(command("exec 3<>lines; echo >&3; " + waiting + "--frames 2 -o b.pgm"));
	ASSERT_TRUE(eventually([&] { return std::filesystem::exists(dir / "b-0001.pgm"); }));
	EXPECT_EQ(child.stop(SIGTERM), 128 + SIGTERM);
}

TEST_F(Microscope, TheManualsExamplesRun)
{
	const std::string manual = (sourceDir() / "docs/microscopy.md").string();
	succeed("grep '^interline ' '" + manual + "' >examples; source examples");
	EXPECT_EQ(files(), "cells.png examples lapse.tif rgb.tif run.ilraw slide.png sweep.tif");
}

TEST(Schedule, ALateRoundDoesNotMoveTheRest)
{
	cli::Schedule schedule(0.1, 0.6);
	EXPECT_FALSE(schedule.due());
	for (const auto &[start, due] :
	     { std::pair(50.0, 50.1), { 50.14, 50.2 }, { 50.41, 50.5 }, { 50.48, 50.6 } }) {
		ASSERT_TRUE(schedule.allows(start));
		schedule.begin(start);
		EXPECT_NEAR(schedule.due().value_or(0), due, 1e-9);
	}
	EXPECT_EQ(schedule.skipped(), 2);
	EXPECT_FALSE(schedule.allows(50.6));
}

TEST_F(Microscope, RefusesBadInput)
{
	const std::pair<const char *, const char *> kCases[] = {
		{ "--white-balance green -o a.png", "3200K" },
		{ "--white-balance 1,2,3,4 -o a.png", "3200K" },
		{ "--white-balance 0,1 -o a.png", "0.1 to 10" },
		{ "--white-balance 1.5, -o a.png", "not a number" },
		{ "--white-balance 20x20 -o a.png", "WxH+X+Y" },
		{ "--white-balance 20x20+340+0 --exposure 1h --real-time -o a.png", "352x288" },
		{ "--metering highlights --exposure 1ms -o a.png", "automatic" },
		{ "--exposure 0,5s -o a.png", "0.5s" },
		{ "--exposure 1ms,,2ms -o a.png", "--exposure" },
		{ "--exposure 1ms,2ms --gain auto -o a.png", "--gain" },
		{ "--interval 1s -o a.png", "--duration" },
		{ "--interval 1s --frames 2 --trigger -o a.png", "--interval" },
		{ "--duration 10 -o a.png", "unit" },
		{ "--trigger up -o a.png", "falling" },
		{ "--strobe-polarity up -o a.png", "low" },
		{ "--strobe-width 101s -o a.png", "100 s" },
		{ "--stack -o a.png", ".tif" },
		{ "--stack --format tif -o - | cat; exit ${PIPESTATUS[0]}", "pipe" },
		{ "--linear -o a.png", ".tif" },
		{ "--linear --size 64x48 -o a.tif", "--size" },
		{ "--magnification 0 -o a.tif", "--magnification" },
	};
	for (const auto &[options, cause] : kCases)
		expectRefusal(kTake + options, cause);
	for (const std::string option : { "delay 1ms", "width 1ms", "polarity low" })
		expectRefusal("interline capture --board sim-cam86 -o a.png --strobe-" + option,
			      "strobe");
}

} /* namespace */

} /* namespace interline::test */
