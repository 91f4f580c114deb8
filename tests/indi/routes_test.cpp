/* SPDX-License-Identifier: MIT */
/* One seeded frame and one calibration, through capture, develop, calibrate and INDI. */

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "formats/fits_file.h"
#include "still/calibration/calibration.h"
#include "tests/indi/fixture.h"

namespace interline::test {

namespace {

using Words = std::vector<std::string>;

struct Case {
	const char *name;
	const char *sensor;
	const char *whole; /* the mode that is calibrated */
	const char *mode;
};

const Case kCases[] = {
	{ "Whole", "icx077ak", "field", "field" },
	{ "OddWindow", "icx077ak", "field", "field:201x150+33+71" },
	{ "Binned", "icx205ak", "progressive:bin4x4", "progressive:640x480+96+64:bin4x4" },
};

class Routes : public Indi, public testing::WithParamInterface<Case>
{
protected:
	void SetUp() override
	{
		create_directories(dir / "state");
		copy(library(), calibration, std::filesystem::copy_options::recursive);
		interline({ "capture", "--mode", GetParam().mode, "--type", "flat", "--exposure",
			    "1ms", "-o", recording },
			  true);
		interline({ "capture", "--board", recording, "-o", dir / "raw.fits" });
	}

	/* It takes longer than the tests do, so they share it. */
	static std::filesystem::path library()
	{
		static const TempDir made;
		std::filesystem::path folder =
			made / fmt::format("{}-{}", GetParam().sensor, GetParam().whole);
		if (!exists(folder))
			interline({ "calibrate", "all", "--mode", GetParam().whole, "--frames", "5",
				    "-o", folder },
				  true);
		return folder;
	}

	static void interline(Words command, bool simulated = false)
	{
		if (simulated)
			command.insert(command.end(), { "--board", "sim", "--sensor",
							GetParam().sensor, "--seed", "7" });
		const Outcome outcome = runInterline(command);
		if (outcome.status)
			throw std::runtime_error(command[0] + ": " + outcome.err);
	}

	formats::Raster develop(const std::string &input, const std::string &name)
	{
		interline({ "develop", input, "--calibration", calibration, "-o", dir / name });
		return formats::readImage(dir / name);
	}

	formats::Raster throughIndi(const char *calibrated, const std::string &name)
	{
		if (!daemon) {
			startDaemon({ "--board", recording });
			connect();
		}
		turnOn("CCD_CALIBRATION", calibrated);
		return expose(0.001, name);
	}

	/* The second file may have more, as INDI's has of the telescope. */
	void expectSameKeywords(const std::string &name, const std::string &other, Words excused)
	{
		excused.insert(excused.end(), { "BITPIX", "DATE-OBS", "FRAMENUM", "COMMENT" });
		const formats::Header header = formats::FitsReader(readFile(dir / name)).header();
		formats::Header others = formats::FitsReader(readFile(dir / other)).header();
		for (const auto &[key, value] : header) {
			if (!std::ranges::count(excused, key)) {
				EXPECT_EQ(others[key], value) << key << " in " << other;
			}
		}
		EXPECT_TRUE(header.contains("EXPTIME") && header.contains("READOUTM"));
		for (const char *key : { "SATURATE", "EGAIN", "CALSTAT", "BAYERPAT", "MOSAIC" })
			EXPECT_EQ(header.contains(key), !others[key].empty())
				<< key << " in " << other;
	}

	Words historyOf(const std::string &name) const
	{
		Words cards = formats::FitsReader(readFile(dir / name)).cards();
		std::erase_if(cards,
			      [](const std::string &card) { return !card.starts_with("HISTORY"); });
		return cards;
	}

	/* The replayed camera's own. */
	const std::string calibration = dir / "state/sim";
	const std::string recording = dir / "frame.ilraw";
};

TEST_P(Routes, GiveTheSameRawPixelsAndKeywords)
{
	const formats::Raster captured = formats::cropped(formats::readImage(dir / "raw.fits"));
	interline({ "develop", recording, "-o", dir / "developed.fits" });

	EXPECT_EQ(formats::cropped(formats::readImage(dir / "developed.fits")).samples,
		  captured.samples);
	EXPECT_EQ(throughIndi("INDI_DISABLED", "indi.fits").samples, captured.samples);

	interline({ "capture", "--board", recording, "--no-overscan", "-o", dir / "bare.fits" });
	EXPECT_EQ(formats::readImage(dir / "bare.fits").samples, captured.samples);
	expectSameKeywords("bare.fits", "indi.fits", {});

	/* A recording does not say what its frames are for, and INDI's have no margins. */
	expectSameKeywords("raw.fits", "developed.fits", { "IMAGETYP" });
	expectSameKeywords("raw.fits", "indi.fits",
			   { "NAXIS1", "NAXIS2", "DATASEC", "TRIMSEC", "BIASSEC" });
}

TEST_P(Routes, GiveTheSameCalibratedPixelsAndKeywords)
{
	formats::Raster fromStill = develop(dir / "raw.fits", "still.fits");
	EXPECT_EQ(fromStill.metadata.calibrated, "BDF");
	EXPECT_EQ(develop(recording, "recording.fits").samples, fromStill.samples);
	expectSameKeywords("still.fits", "recording.fits", { "IMAGETYP" });

	/* INDI's clients take whole numbers, and so get a pedestal. */
	const formats::Raster indi = throughIndi("INDI_ENABLED", "indi.fits");
	EXPECT_EQ(indi.metadata.blackLevel, 1000);
	for (float &sample : fromStill.samples)
		sample = std::round(1000.0 + sample);
	EXPECT_EQ(indi.samples, fromStill.samples);
	expectSameKeywords("still.fits", "indi.fits", { "BLKLEVEL" });

	const Words history = historyOf("still.fits");
	EXPECT_EQ(historyOf("recording.fits"), history);
	EXPECT_EQ(historyOf("indi.fits"), history);
	EXPECT_NE(history.back().find("defect map"), std::string::npos);
	EXPECT_EQ(history.back().find(" 0 pixels"), std::string::npos) << "nothing was repaired";
}

TEST_P(Routes, GiveTheSamePicture)
{
	interline({ "capture", "--board", recording, "-o", dir / "captured.png" });
	interline({ "develop", recording, "--calibration", "none", "-o", dir / "plain.png" });
	const formats::Raster captured = formats::readImage(dir / "captured.png");

	EXPECT_EQ(develop(recording, "developed.png").samples, captured.samples);
	EXPECT_NE(formats::readImage(dir / "plain.png").samples, captured.samples);
}

/* A flat is the corrected frame, over the mean of each colour. */
TEST_P(Routes, GiveTheSameFlat)
{
	const std::string own = dir / "own.fits";
	interline({ "calibrate", "bias", "--mode", GetParam().mode, "--frames", "5", "-o", own },
		  true);
	interline({ "calibrate", "dark", "--mode", GetParam().mode, "--frames", "5", "-o", own },
		  true);
	interline({ "develop", recording, "--calibration", own, "--stages", "black,calibration",
		    "-o", dir / "corrected.fits" });
	const formats::Raster corrected = formats::readImage(dir / "corrected.fits");

	for (const std::string &frame : { recording, std::string(dir / "raw.fits") }) {
		interline({ "calibrate", "flat", frame, "--type", "flat", "-o", own });
		const std::vector<float> flat = loadCalibration(own).pattern.flat;
		ASSERT_EQ(flat.size(), corrected.samples.size());

		const auto level = [&](size_t x, size_t y) {
			return corrected.row(y)[x] / flat[y * corrected.width + x];
		};
		double worst = 0;
		for (unsigned y = 8; y < corrected.height; y++)
			for (unsigned x = 0; x < corrected.width; x++)
				worst = std::max(
					worst,
					std::abs(level(x, y) / level(x % 2, 4 + y % 4) - 1.0));
		EXPECT_LT(worst, 1e-5) << frame;
	}
}

INSTANTIATE_TEST_SUITE_P(Seeded, Routes, testing::ValuesIn(kCases),
			 [](const auto &test) { return test.param.name; });

} /* namespace */

} /* namespace interline::test */
