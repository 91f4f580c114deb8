/* SPDX-License-Identifier: MIT */
/* interline capture, and its files in other programs. */

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "formats/fits_file.h"
#include "tests/cli/fixture.h"
#include "tests/support/child.h"

namespace interline::test {

namespace {

const std::string kCapture = "interline capture" + kSmall;
constexpr double kRightColours = 20;

class Capture : public CommandTest
{
protected:
	formats::Header header(const std::string &name) const
	{
		const std::string bytes = readFile(dir / name);
		return formats::FitsReader(bytes).header();
	}

	double signalIn(const std::string &name) const
	{
		succeed("interline develop --stages black -o levels.fits " + name);
		const std::vector<float> samples = read("levels.fits").samples;
		return std::accumulate(samples.begin(), samples.end(), 0.0) / samples.size();
	}
};

/* How much a process has written. */
size_t bytesFrom(const Child &child)
{
	const std::string io = readFile("/proc/" + std::to_string(child.pid()) + "/io");
	return std::stoull(io.substr(io.find("wchar:") + 6));
}

class RawStill : public Capture, public testing::WithParamInterface<const char *>
{
};

TEST_P(RawStill, OpensInOtherProgramsAndGivesBackItsSamples)
{
	makeChart();
	succeed(std::string(
			"interline capture --board sim --scene chart.ppm -o a.ilraw --sensor ") +
		GetParam() + R"(
		for type in dng fits pgm; do interline capture --board a.ilraw -o a.$type; done
		dcraw_emu -w -W -q 0 -g 2.4 12.92 -Z libraw.ppm a.dng
		fitsverify -q a.fits)");
	EXPECT_LT(chartError("libraw.ppm"), kRightColours);

	const std::vector<float> samples = read("a.pgm").samples;
	EXPECT_TRUE(read("a.dng").samples == samples);
	EXPECT_TRUE(read("a.fits").samples == samples);
}

INSTANTIATE_TEST_SUITE_P(Sensors, RawStill,
			 testing::Values("icx077ak", "icx205ak", "icx209ak", "icx432dqf",
					 "icx639bka", "icx639bka --mode frame",
					 "icx205ak --mode high-rate"));

TEST_F(Capture, DevelopedFormatsShowTheScene)
{
	makeChart();
	for (const char *name : { "a.png", "a.JPG", "a.ppm", "a.tif --depth 16", "a.y4m" }) {
		succeed(fmt::format(
			"{0} --scene chart.ppm -o {1}; ffmpeg -v error -y -i {1:.5} seen.ppm",
			kCapture, name));
		EXPECT_LT(chartError("seen.ppm"), kRightColours) << name;
		EXPECT_EQ(read("seen.ppm").width, 352U);
	}
	EXPECT_EQ(read("a.tif").maxValue, 65535U);
}

TEST_F(Capture, VideoHasItsFramesAndRate)
{
	EXPECT_EQ(succeed(kCapture + R"(--frames 5 --size 160x120 -o a.y4m
		ffprobe -v error -count_frames -of csv=p=0 a.y4m \
			-show_entries stream=width,height,r_frame_rate,nb_read_frames)"),
		  "160,120,25/1,5\n");
}

TEST_F(Capture, FitsHasTheKeywordsOfAstronomy)
{
	const std::string today = succeed("date -u +%Y");
	succeed(R"(interline capture --board sim --exposure 1/100 --type dark -o a.fits \
			--object "M 31 ' / x" --observer $'<b>\nEND'
		fitsverify -q a.fits)");

	formats::Header keywords = header("a.fits");
	EXPECT_NEAR(std::stod(keywords["EXPTIME"]), 0.01, 1e-4);
	EXPECT_GE(keywords["DATE-OBS"], today.substr(0, 4));
	EXPECT_EQ(keywords["DATE-OBS"].size(), std::size("2000-01-01T00:00:00.000000") - 1);
	EXPECT_EQ(std::stod(keywords["GAIN"]), 0);
	EXPECT_EQ(keywords["BAYERPAT"], "RGGB");
	EXPECT_EQ(keywords["ROWORDER"], "TOP-DOWN");
	EXPECT_DOUBLE_EQ(std::stod(keywords["XPIXSZ"]), 4.65);
	EXPECT_DOUBLE_EQ(std::stod(keywords["YPIXSZ"]), 4.65);
	EXPECT_TRUE(keywords["DATASEC"].starts_with("[1:1392,"));
	EXPECT_TRUE(keywords["BIASSEC"].starts_with("[1393:1432,"));
	EXPECT_EQ(keywords["IMAGETYP"], "Dark Frame");
	EXPECT_EQ(keywords["OBJECT"], "M 31 ' / x");
	EXPECT_EQ(keywords["OBSERVER"], "<b>\\x0AEND");
}

TEST_F(Capture, SeriesIsNumberedAndFollowsTheExposure)
{
	succeed(kCapture + "--exposure 4ms --frames 2 -o a.fits\n" + kCapture +
		"--exposure '8 ms' -o b.fits");
	EXPECT_EQ(files(), "a-0001.fits a-0002.fits b.fits");
	EXPECT_LT(header("a-0001.fits")["DATE-OBS"], header("a-0002.fits")["DATE-OBS"]);
	EXPECT_NEAR(signalIn("b.fits") / signalIn("a-0002.fits"), 2, 0.05);
}

TEST_F(Capture, AutomaticSeriesIsExposedAlike)
{
	writeFile(dir / "dim.ppm", "P6 1 1 255\n\1\1\1");
	succeed(kCapture + "--scene dim.ppm --exposure 11s --gain auto --frames 2 -o a.fits");
	succeed(kCapture + "--frames 2 -o b.fits");

	for (const std::string name : { "a", "b" }) {
		const formats::Metadata first = read(name + "-0001.fits").metadata;
		const formats::Metadata second = read(name + "-0002.fits").metadata;
		EXPECT_EQ(first.exposure, second.exposure) << name;
		EXPECT_EQ(first.gain, second.gain) << name;
		EXPECT_EQ(first.digitalGain, second.digitalGain) << name;
	}
}

TEST_F(Capture, SeedFixesTheFile)
{
	succeed("for run in 1-a 1-b 2-a; do " + kCapture + "--seed ${run%-*} -o $run.pgm; done");
	EXPECT_TRUE(readFile(dir / "1-a.pgm") == readFile(dir / "1-b.pgm"));
	EXPECT_GT(rmsDifference(read("1-a.pgm"), read("2-a.pgm")), 1);
}

/* The simulator's trigger comes once a second. */
TEST_F(Capture, TriggerPacesTheFrames)
{
	for (const std::string settings : { "", "--exposure 5ms" }) {
		const std::string times =
			succeed(kCapture + settings + R"( --trigger --frames 2 -o a.fits
			for n in 1 2; do
				grep -aoP "DATE-OBS= '\K[^']+" a-000$n.fits | date -f - +%s.%N
			done)");
		size_t end = 0;
		const double first = std::stod(times, &end);
		EXPECT_NEAR(std::stod(times.substr(end)) - first, 1, 0.05) << settings;
	}
}

TEST_F(Capture, HourLongExposureShowsABarAndEndsOnCtrlC)
{
	/* script gives it a terminal, and passes on what is typed into the pipe. */
	Child child(command("mkfifo keys; exec 3<>keys; exec script -qefc 'exec " + kCapture +
			    "--real-time --exposure 3600s -o a.fits' /dev/null <&3"));
	ASSERT_TRUE(eventually([&] {
		return child.log().find("0 %  0:01 of") != std::string::npos;
	})) << child.log();

	writeFile(dir / "keys", "\x03");
	EXPECT_EQ(child.wait(), 128 + SIGINT);
	EXPECT_EQ(files(), "keys");
}

TEST_F(Capture, InterruptedRecordingKeepsItsWholeFrames)
{
	Child child(command("exec " + kCapture + "--real-time --frames 100000 -o a.ilraw"));
	ASSERT_TRUE(eventually([&] { return bytesFrom(child) > 3'000'000; }));
	EXPECT_EQ(child.stop(SIGTERM), 128 + SIGTERM);
	succeed("interline develop a.ilraw --skip 1 -o a.png");
}

TEST_F(Capture, KillLeavesTheEarlierFile)
{
	writeFile(dir / "a.ilraw", "earlier");
	Child child(command("exec " + kCapture + "--real-time --frames 100000 -o a.ilraw"));
	ASSERT_TRUE(eventually([&] { return bytesFrom(child) > 1'000'000; }));
	child.stop(SIGKILL);
	EXPECT_EQ(readFile(dir / "a.ilraw"), "earlier");
}

TEST_F(Capture, FullDiskLeavesTheEarlierFile)
{
	for (const std::string name : { "a.png", "a.dng", "a.fits", "a.y4m", "a.ilraw" }) {
		writeFile(dir / name, "earlier");
		const Outcome outcome =
			shell(fmt::format("ulimit -f 16; {} -o {}", kCapture, name));
		EXPECT_EQ(outcome.status, 1);
		EXPECT_EQ(outcome.err, "interline: cannot write " + name + ": File too large\n");
		EXPECT_EQ(readFile(dir / name), "earlier");
		EXPECT_EQ(files(), name);
		std::filesystem::remove(dir / name);
	}

	const Outcome outcome = shell("ln -s /dev/full a.fits; " + kCapture + "-o a.fits");
	EXPECT_EQ(outcome.status, 1);
	EXPECT_EQ(outcome.err, "interline: cannot write a.fits: No space left on device\n");
}

TEST_F(Capture, RefusesBadInput)
{
	writeFile(dir / "broken.png", "\x89PNG\r\n");
	const std::pair<const char *, const char *> kCases[] = {
		{ "--board sim --sensor icx999 -o a.png", "icx432dqf" },
		{ "--board sim --mode slow -o a.png", "high-rate" },
		{ "--board sim --scene absent.png -o a.png", "absent.png" },
		{ "--board sim --scene broken.png -o a.png", "broken.png" },
		{ "--board sim --scene broken.png -o ./broken.png", "would be lost" },
		{ "--board absent.yaml -o a.png", "absent.yaml" },
		{ "--board sim -o a.bmp", ".ilraw" },
		{ "--board sim -o absent/a.png", "absent/a.png" },
		{ "--board sim", "--output" },
		{ "--board sim --exposure 20 -o a.png", "--exposure" },
		{ "--board sim --exposure 3601s -o a.png", "--exposure" },
		{ "--board sim --no-overscan -o a.dng", "FITS" },
		{ "--board sim --gain 99dB -o a.png", "--gain" },
		{ "--board sim --frames 0 -o a.png", "--frames" },
		{ "--board sim --size 99999x99999 -o a.png", "limit" },
		{ "--board sim --type dark -o a.fits", "--exposure" },
		{ "--seed 1 -o a.png", "--board sim" },
	};
	for (const auto &[options, cause] : kCases)
		expectRefusal(std::string("interline capture ") + options, cause);
}

} /* namespace */

} /* namespace interline::test */
