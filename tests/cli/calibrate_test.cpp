/* SPDX-License-Identifier: MIT */
/* interline calibrate, and what its results do to other frames. */

#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/core.h>

#include "camera/control/client.h"
#include "measure/calibrating.h"
#include "still/calibration/calibration.h"
#include "tests/cli/fixture.h"
#include "tests/support/child.h"

namespace interline::test {

namespace {

using formats::Raster;

const std::string kCalibrate = "interline calibrate" + kSmall;
const std::string kCapture = "interline capture" + kSmall;

class Calibrate : public CommandTest
{
protected:
	/*
	 * The rms of what two halves of a recording have in common, apart from the mean of each
	 * colour. Their noise is independent, so it has no part in that.
	 */
	double fixedPattern(const std::string &recording, const std::string &options) const
	{
		constexpr unsigned kHalf = 8;

		succeed("interline develop --frames 16 -o out.fits " + recording + " " + options);
		Raster frames[2];
		for (unsigned i = 0; i < 2 * kHalf; i++) {
			const Raster frame = read(fmt::format("out-{:04}.fits", i + 1));
			if (i < 2)
				frames[i] = Raster(frame.width, frame.height, 1, 0);
			for (size_t j = 0; j < frame.samples.size(); j++)
				frames[i % 2].samples[j] += frame.samples[j] / kHalf;
		}
		const unsigned width = frames[0].width;
		const unsigned height = frames[0].height - 1; /* the last row is half lit */

		double covariance = 0;
		for (unsigned site = 0; site < 8; site++) {
			double count = 0, a = 0, b = 0, products = 0;
			for (unsigned y = site / 2; y < height; y += 4) {
				for (unsigned x = site % 2; x < width; x += 2, count++) {
					a += frames[0].row(y)[x];
					b += frames[1].row(y)[x];
					products +=
						double(frames[0].row(y)[x]) * frames[1].row(y)[x];
				}
			}
			covariance += products / count - a / count * b / count;
		}
		return std::sqrt(std::max(covariance / 8, 0.0));
	}
};

/*
 * The frames that judge it have other exposures and other noise. No pixel is replaced, so the
 * darks are short enough for the hottest not to saturate.
 */
TEST_F(Calibrate, RemovesTheFixedPatternFromOtherFrames)
{
	succeed(kCalibrate + "all --exposure 0.4s --light 3200K -o camera\n" + kCapture +
		"--type dark --exposure 0.25s --frames 16 -o dark.ilraw\n" + kCapture +
		"--type flat --exposure 25ms --frames 16 -o flat.ilraw");
	for (const char *recording : { "dark.ilraw", "flat.ilraw" }) {
		const double before = fixedPattern(recording, "--stages black");
		const double after =
			fixedPattern(recording, "--stages black,calibration --calibration camera");
		RecordProperty(recording, std::to_string(after / before));
		EXPECT_LT(after, 0.05 * before) << recording;
	}
	succeed("fitsverify -q camera/field.fits");
}

TEST_F(Calibrate, MapsDefectsFromFiles)
{
	/* A gentle pattern stands in for noise. */
	const auto frame = [](double level, const char *type, double exposure) {
		Raster image(64, 48, 1, 4095);
		for (size_t i = 0; i < image.samples.size(); i++)
			image.samples[i] = level + i * i % 7;
		image.metadata = { .whiteLevel = 4095, .exposure = exposure, .type = type };
		return image;
	};
	Raster dark = frame(130, "Dark Frame", 10);
	Raster flat = frame(2000, "Flat Field", 1);
	dark.row(5)[9] = 900;
	flat.row(7)[63] = 1000;
	for (unsigned y = 0; y < dark.height; y++)
		dark.row(y)[20] += 200;
	save("a.fits", frame(100, "Bias Frame", 0));
	save("b.fits", dark);
	save("c.fits", flat);

	succeed("interline calibrate all c.fits b.fits a.fits -o mine.fits");
	const pipeline::Calibration pattern = loadCalibration(dir / "mine.fits").pattern;
	EXPECT_EQ(pattern.defects.size(), 2 + dark.height);
	for (const pipeline::Point point : { pipeline::Point{ 9, 5 }, { 63, 7 }, { 20, 47 } })
		EXPECT_EQ(std::ranges::count(pattern.defects, point), 1) << point.x;
	EXPECT_NEAR(pattern.dark.at(0), 3, 0.01);

	expectRefusal("interline calibrate bias c.fits -o mine.fits", "too bright");
	expectRefusal("interline calibrate flat a.fits -o mine.fits", "too dark");
	expectRefusal("interline calibrate dark a.fits -o mine.fits", "exposure");
	expectRefusal("interline calibrate bias a.fits", "-o");
}

/* The same file with two filters changed over shows that the matrix is the one applied. */
TEST_F(Calibrate, ChartGivesAMatrixForRightColours)
{
	makeChart();
	const std::string develop =
		"interline develop a.ilraw --calibration c.fits --white-balance 6500K -o a.ppm";
	for (const char *sensor : { "icx205ak --mode high-rate", "icx077ak" }) {
		succeed(fmt::format(R"(rm -f c.fits
			interline calibrate colour -o c.fits --board sim --sensor {0}
			interline capture --scene chart.ppm -o a.ilraw --board sim --sensor {0})",
				    sensor));
		succeed(develop);
		EXPECT_LT(chartError("a.ppm"), 15) << sensor;

		StoredCalibration wrong = loadCalibration(dir / "c.fits");
		auto &filters = wrong.colour.at(0).fromXyz;
		std::swap(filters.begin()->second, filters.rbegin()->second);
		writeFile(dir / "c.fits", encodeCalibration(wrong));
		succeed(develop);
		EXPECT_GT(chartError("a.ppm"), 40) << sensor;
	}

	succeed("convert chart.ppm -rotate 180 turned.ppm\n" + kCapture +
		"--scene turned.ppm --exposure 4ms -o a.fits");
	expectRefusal("interline calibrate colour a.fits -o d.fits", "--corners");
	succeed("interline calibrate colour a.fits --corners 328,509,30,509,30,73,328,73 -o "
		"d.fits");
}

TEST_F(Calibrate, IsRefusedForAnotherSensorOrModeOrIfDamaged)
{
	const std::string other = "interline capture --board sim -o a.png --calibration ";
	succeed("interline calibrate bias --board sim --sensor icx209ak --frames 1 -o camera\n" +
		kCapture + R"(-o a.dng
		head -c -3000 camera/field.fits >short.fits
		cp camera/field.fits flipped.fits
		printf xxxx | dd of=flipped.fits bs=1 seek=100000 conv=notrunc status=none
		sed 's/^\(.*ILCALIB = *\)3/\14/' camera/field.fits >later.fits)");

	expectRefusal(other + "camera --sensor icx639bka", "is for icx209ak in mode field");
	expectRefusal(other + "camera/field.fits --sensor icx209ak --mode frame", "not for");
	expectRefusal(other + "camera --sensor icx209ak --mode frame", "frame.fits");
	expectRefusal(other + "short.fits --sensor icx209ak", "cut short");
	expectRefusal(other + "flipped.fits --sensor icx209ak", "damaged");
	expectRefusal(other + "later.fits --sensor icx209ak", "version 4");
	expectRefusal("interline develop a.dng --calibration camera -o a.png", "not for icx077ak");
	expectRefusal(kCalibrate + "bias -o camera", "not for icx077ak");
}

TEST_F(Calibrate, FullDiskLeavesTheEarlierCalibration)
{
	succeed(kCalibrate + "bias --frames 1 -o c.fits");
	const std::string earlier = readFile(dir / "c.fits");
	EXPECT_EQ(shell("ulimit -f 64; " + kCalibrate + "dark --frames 1 -o c.fits").status, 1);
	EXPECT_TRUE(readFile(dir / "c.fits") == earlier);
	EXPECT_EQ(files(), "c.fits");
}

TEST_F(Calibrate, IsStoredForTheDaemonsCameraAndFoundAgain)
{
	succeed("convert -size 8x8 gradient:gray40-white shaded.png");
	Child daemon(command("exec interlined --name scope --scene shaded.png" + kSmall));
	ASSERT_TRUE(eventually([&] { return shell("interline capture -o a.dng").status == 0; }))
		<< daemon.log();

	succeed("interline calibrate flat --frames 2; test -f state/scope/field.fits");

	/* The command has lit the simulator evenly. A person is asked, and leaves it the scene. */
	const std::unique_ptr<FrameSource> source = openDaemon(dir / "run/scope/control");
	std::istringstream answer("\n");
	std::ostringstream asked;
	GuidedCamera camera(*source, nullptr, answer, asked);
	measure::calibrateCamera(
		camera, source->info().sensor.modes[0],
		{ .task = measure::Task::Flat, .place = dir / "state/scope", .frames = 2 });
	source->stop();
	EXPECT_NE(asked.str().find("evenly lit"), std::string::npos);

	succeed(R"(interline capture -o live.png
		interline develop a.dng -o file.png
		interline develop a.dng --calibration none -o plain.png)");
	const auto slope = [&](const char *name) {
		const Raster image = read(name);
		return std::abs(image.row(250)[3 * 176 + 1] - image.row(40)[3 * 176 + 1]);
	};
	EXPECT_GT(slope("plain.png"), 50);
	EXPECT_LT(slope("live.png"), 10);
	EXPECT_LT(slope("file.png"), 10);
}

TEST_F(Calibrate, ACamerasDarksKnowTheirTemperature)
{
	const std::string camera = kSmall + "--window 96x64+8+8 --seed 1 ";
	succeed("interline calibrate bias --frames 5 -o lib" + camera);
	const std::string summary =
		succeed("interline calibrate dark --frames 5 --exposure 20s -o lib" + camera);
	EXPECT_NE(summary.find("relative to the optical black"), std::string::npos) << summary;
	succeed("interline capture --temperature 5C --exposure 20s --type dark -o cold.fits" +
		camera + "\ninterline capture --exposure 20s --type dark -o warm.fits" + camera);
	const auto develop = [&](const std::string &name) {
		const std::string said = shell("interline develop --calibration lib --stages "
					       "black,calibration -o out.fits " +
					       name)
						 .err;
		return std::pair(std::ranges::max(read("out.fits").samples, {},
						  [](float value) { return std::abs(value); }),
				 said);
	};

	const auto [wrong, doubt] = develop("cold.fits");
	EXPECT_NE(doubt.find("the darks at 25.0 C"), std::string::npos) << doubt;
	succeed("interline calibrate dark --frames 5 --exposure 20s --temperature 5C -o lib" +
		camera);
	const auto [right, told] = develop("cold.fits");
	EXPECT_EQ(told.find("not scaled"), std::string::npos) << told;
	EXPECT_LT(std::abs(right), std::abs(wrong) / 2);
	EXPECT_NE(develop("warm.fits").second.find("bias and dark at 25.0 C"), std::string::npos);

	const std::string live =
		shell("interline capture --temperature 5C --calibration lib -o a.png" + camera).err;
	EXPECT_NE(live.find("+0db_5c.fits"), std::string::npos) << live;
}

TEST_F(Calibrate, OneOfAnotherTuningIsNeverApplied)
{
	writeFile(dir / "tuning.yaml",
		  "version: 1\nsensor: icx077ak\nconverter: adc\nlatency: 3\n");
	const std::string camera = kSmall + "--window 96x64+8+8 ";
	const std::string tuned = camera + "--tuning tuning.yaml ";
	succeed("interline calibrate bias --frames 2 -o state/sim" + camera +
		"\ninterline capture --exposure 1ms --calibration none -o a.fits" + tuned);
	expectRefusal("interline develop a.fits --calibration state/sim -o b.fits",
		      "another tuning");

	/* The camera's own is left out, so that the camera still gives pictures. */
	const Outcome own = shell("interline develop a.fits --stages black,calibration -o b.fits");
	EXPECT_NE(own.err.find("It is not applied"), std::string::npos) << own.err;
	EXPECT_EQ(read("b.fits").metadata.calibrated, "");

	succeed("interline calibrate bias --frames 2 -o state/sim" + tuned +
		"\ninterline develop a.fits --stages black,calibration -o b.fits");
	EXPECT_EQ(read("b.fits").metadata.calibrated, "B");
	EXPECT_EQ(succeed("interline calibrate list | grep -c 'bias for'"), "2\n");
}

TEST_F(Calibrate, AnOutputThatCannotBeWrittenIsFoundBeforeAnyExposure)
{
	/* These would take the simulator days. */
	const std::string command = "timeout 100 interline calibrate bias --frames 10000 --board "
				    "sim --sensor icx453aq -o ";
	succeed("touch plain; mkdir -p taken/full.fits");
	for (const char *place : { "/proc/self/c.fits", "plain/library", "taken" })
		EXPECT_EQ(shell(command + place).status, 2) << place;
}

TEST_F(Calibrate, AMissingOneIsNamed)
{
	succeed("interline calibrate bias --frames 2 -o lib" + kSmall +
		"\ninterline capture --bin 2 -o a.fits" + kSmall);
	expectRefusal("interline develop a.fits --calibration lib -o b.fits",
		      "lib has no calibration for mode field:bin2x2");
}

} /* namespace */

} /* namespace interline::test */
