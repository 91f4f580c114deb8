/* SPDX-License-Identifier: MIT */
/* The programs, with a cam86 in place of a board. */

#include <numeric>

#include "base/decibels.h"
#include "sensor_db/database.h"
#include "tests/cli/fixture.h"
#include "tests/support/child.h"

namespace interline::test {

using testing::IsSubstring;

namespace {

const std::string kCam86 = " --board sim-cam86 ";
const std::string kCam86Window = kCam86 + "--window 600x32+101+701 ";

class Cam86Commands : public CommandTest
{
protected:
	double levelOf(const std::string &name) const
	{
		const formats::Raster image = read(name);
		return std::reduce(image.samples.begin(), image.samples.end(), 0.0) /
		       image.samples.size();
	}
};

TEST_F(Cam86Commands, AChartHasItsColoursLiveAndFromEachFile)
{
	makeChart();
	succeed("interline capture" + kCam86 +
		"--scene chart.ppm --exposure 12ms -o raw.ilraw\n"
		"interline capture --board raw.ilraw --size 600x400 -o live.ppm\n"
		"interline develop raw.ilraw -o raw.fits\n"
		"interline develop raw.fits --size 600x400 -o developed.ppm");
	EXPECT_LT(chartError("live.ppm"), 20);
	EXPECT_LT(chartError("developed.ppm"), 20);

	const formats::Raster still = read("raw.fits");
	EXPECT_EQ(still.width, 3000U);
	EXPECT_EQ(still.height, 2000U);
	EXPECT_FALSE(still.metadata.black);
	EXPECT_EQ(still.metadata.blackLevel, 2048);
	EXPECT_EQ(still.metadata.mosaic, Mosaic::fromTile("GRBG"));
}

TEST_F(Cam86Commands, ACooledDarkIsTakenOut)
{
	const std::string cooled = kCam86Window + "--temperature 15C --gain 6dB ";
	succeed("interline calibrate bias" + cooled +
		"--frames 8 -o library\n"
		"interline calibrate dark" +
		cooled +
		"--frames 4 --exposure 20s -o library\n"
		"interline capture" +
		cooled +
		"--type dark --exposure 30s -o dark.fits\n"
		"interline develop dark.fits --calibration library --stages black,calibration -o "
		"clean.fits");

	const formats::Metadata header = read("dark.fits").metadata;
	EXPECT_NEAR(header.temperature.value_or(0), 15, 0.6);
	EXPECT_NEAR(header.exposure.value_or(0), 30, 0.002);
	/* The calibration has no flats, so this is from the stated volts. */
	const double stated =
		header.electronsPerDn.value_or(0) * fromDecibels(header.gain.value_or(0));
	const std::string flats =
		succeed("interline calibrate all" + kCam86Window + "--frames 4 -o flats");
	EXPECT_NEAR(std::stod(flats.substr(flats.rfind("gain") + 4)), stated, 0.05 * stated);

	const double dark = levelOf("dark.fits") - 2048;
	EXPECT_GT(dark, 100);
	EXPECT_LT(std::abs(levelOf("clean.fits")), 0.08 * dark);
}

TEST_F(Cam86Commands, WhatItCannotDoIsRefused)
{
	const std::string capture = "interline capture" + kCam86 + "-o a.fits ";
	expectRefusal(capture + "--bin 4", "bins only 2x2");
	expectRefusal(capture + "--slow 2", "no slow scan");
	expectRefusal(capture + "--trigger", "no trigger input");
	expectRefusal(capture + "--temperature -55C", "from -50 C");
	expectRefusal("interline timing" + kCam86 + "-o a.svg", "has no FPGA");
	expectRefusal("interlined --check" + kCam86 + "--mode full:slow2", "no slow scan");
}

TEST_F(Cam86Commands, MeasuringLeavesOutWhatItCannotDo)
{
	writeFile(dir / "mine.yaml", replaced(loadSensor("icx453aq").text, "  items:\n",
					      "  items:\n    smear: {max: 0.01 %}\n"));
	const Outcome outcome =
		shell("interline measure" + kCam86 + "--sensor mine.yaml --only smear,sensitivity");
	EXPECT_PRED_FORMAT2(IsSubstring, "cannot do the smear test", outcome.err);
	EXPECT_PRED_FORMAT2(IsSubstring, "Sensitivity", outcome.out);
}

TEST_F(Cam86Commands, ItsFilesAreReadStrictly)
{
	const std::string example = readFile(sourceDir() / "udev/examples/cam86.yaml");
	const auto refused = [&](const char *from, const char *to, const char *cause) {
		writeFile(dir / "odd.yaml", replaced(example, from, to));
		expectRefusal("interlined --check --config odd.yaml", cause);
	};
	refused("camera: cam86", "camera: cam85", "odd.yaml:6: camera");
	refused("black: 2048", "black: 9000", "black");
	refused("black: 2048", "blakc: 2048", "black");
	refused("black: 2048", "tile: RGBG", "GRBG");
	refused("black: 2048", "sensor: icx205ak", "cannot have the icx205ak");

	writeFile(dir / "trial.yaml", "version: 3\ncamera: sim-cam87\nblack: 700\n");
	succeed("interline capture --board trial.yaml --window 64x16+0+0 --type bias -o bias.fits");
	EXPECT_NEAR(levelOf("bias.fits"), 700, 3);

	writeFile(dir / "scope.yaml", example);
	writeFile(dir / "daemon.yaml", "version: 2\nboard: cam86\nname: roof\n");
	EXPECT_EQ(succeed("interlined --check --config scope.yaml\n"
			  "interlined --check --config daemon.yaml"),
		  "camera 'scope' (icx453aq): the files are in order\n"
		  "camera 'roof' (icx453aq): the files are in order\n");
}

TEST_F(Cam86Commands, ATuningIsForOneKindOfCameraAndPartsCalibrations)
{
	EXPECT_PRED_FORMAT2(IsSubstring, "GRBG",
			    succeed("interline tune" + kCam86 + "-o own.yaml"));
	writeFile(dir / "other.yaml", replaced(readFile(dir / "own.yaml"), "GRBG", "RGGB"));
	writeFile(dir / "fpga.yaml",
		  "version: 1\nsensor: icx453aq\nconverter: ad9826\nlatency: 3\n");

	const std::string bias = "interline capture" + kCam86 + "--window 64x16+0+0 --type bias ";
	succeed(bias + "--tuning own.yaml -o own.fits\n" + bias +
		"--tuning other.yaml -o other.fits");
	EXPECT_EQ(read("other.fits").metadata.mosaic, Mosaic::fromTile("RGGB"));
	EXPECT_NE(read("other.fits").metadata.tuning, read("own.fits").metadata.tuning);

	expectRefusal(bias + "--tuning fpga.yaml -o a.fits", "for an FPGA board");
	expectRefusal("interline capture --board sim --tuning own.yaml -o a.fits", "for a cam86");
}

TEST_F(Cam86Commands, TheDaemonsClientsKnowWhatItCanDo)
{
	const std::string socket = dir / "control";
	Child daemon({ buildDir() / "interlined", "--board", "sim-cam86", "--socket", socket });
	ASSERT_TRUE(eventually([&] {
		return shell("interline status --camera ./control").out.find("25.0 C") !=
		       std::string::npos;
	})) << daemon.log();

	const std::string capture = "interline capture --camera ./control ";
	expectRefusal(capture + "--bin 4 -o a.fits", "bins only 2x2");
	succeed(capture + "--window 600x32+100+700 --bin 2 --exposure 2ms --frames 2 -o a.fits");

	const formats::Raster still = read("a-0002.fits");
	EXPECT_EQ(still.width, 300U);
	EXPECT_EQ(still.metadata.temperature, 25);
	EXPECT_GT(levelOf("a-0002.fits"), 3000);
	EXPECT_EQ(daemon.stop(), 0) << daemon.log();
}

class Bundles : public CommandTest
{
protected:
	/* Unpacks it, and expects it to hold what the doctor has listed. */
	std::string contents(const std::string &said) const
	{
		std::string names = succeed("tar -xzf b.tar.gz; echo $(ls interline-bundle)");
		writeFile(dir / "said", said);
		EXPECT_EQ(succeed("awk '$3 == \"bytes\" { print $2, $1 }' said | sort -k2"),
			  succeed("cd interline-bundle; stat -c '%s %n' * | sort -k2"));
		return names;
	}
};

TEST_F(Bundles, OfACam86)
{
	const std::string said = succeed("interline doctor" + kCam86 + "--bundle b.tar.gz");
	EXPECT_EQ(contents(said), "doctor.txt frame-0ms.ilraw frame-20ms.ilraw frame-300ms.ilraw "
				  "sensor.yaml usb.bin versions.txt\n");
	EXPECT_TRUE(said.starts_with(readFile(dir / "interline-bundle/doctor.txt")));
	EXPECT_PRED_FORMAT2(IsSubstring, "interline: " INTERLINE_VERSION "\n",
			    readFile(dir / "interline-bundle/versions.txt"));

	succeed("interline develop interline-bundle/frame-0ms.ilraw -o bias.fits");
	EXPECT_EQ(read("bias.fits").width, 3000U);
}

TEST_F(Bundles, OfAnFpgaBoard)
{
	writeFile(dir / "t.yaml", "version: 1\nsensor: icx077ak\nconverter: adc\nlatency: 5\n");
	const Outcome outcome =
		shell("interline doctor" + kSmall + "--tuning t.yaml --bundle b.tar.gz");
	EXPECT_EQ(contents(outcome.out), "doctor.txt frame-0ms.ilraw frame-20ms.ilraw "
					 "frame-300ms.ilraw sensor.yaml tuning.yaml versions.txt\n")
		<< outcome.err;
}

TEST_F(Bundles, OfABoardThatIsNotThereOrDoesNotLoad)
{
	expectRefusal("interline doctor --board sim --bundle b.zip", "must end in .tar.gz");
	expectRefusal("interline doctor --board sim --bundle absent/b.tar.gz", "absent");

	writeFile(dir / "mine.yaml", "version: 3\ncamera: cam86\ndevice: absent\n");
	Outcome outcome = shell("interline doctor --board mine.yaml --bundle b.tar.gz");
	EXPECT_EQ(outcome.status, 1);
	EXPECT_EQ(contents(outcome.out), "board.yaml doctor.txt sensor.yaml versions.txt\n");

	writeFile(dir / "mine.yaml", "version: 3\ncamera: [\n");
	outcome = shell(
		"rm -r interline-bundle; interline doctor --board mine.yaml --bundle b.tar.gz");
	EXPECT_EQ(outcome.status, 2);
	EXPECT_EQ(contents(outcome.out), "board.yaml doctor.txt versions.txt\n");
	EXPECT_PRED_FORMAT2(IsSubstring,
			    "mine.yaml:", readFile(dir / "interline-bundle/doctor.txt"));
}

} /* namespace */

} /* namespace interline::test */
