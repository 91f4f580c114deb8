/* SPDX-License-Identifier: MIT */
/* Image files: our own, those of other programs, and broken ones. */

#include "formats/image_file.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <random>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/error.h"
#include "formats/codecs.h"
#include "formats/keywords.h"
#include "tests/support/files.h"
#include "tests/support/process.h"

namespace interline::formats {

namespace {

using Words = std::vector<std::string>;

/* Of odd size, and unlike itself when flipped. */
Raster ramp(unsigned maxValue)
{
	Raster image(37, 21, 1, maxValue);
	for (unsigned y = 0; y < image.height; y++)
		for (unsigned x = 0; x < image.width; x++)
			image.row(y)[x] = std::round(maxValue * (x + 3.0 * y) / 96);
	return image;
}

Raster described()
{
	Raster image = ramp(65535);
	Metadata &metadata = image.metadata;
	metadata.active = { 1, 3, 30, 18 };
	metadata.black = { 32, 3, 5, 18 };
	metadata.mosaic = Mosaic::fromTile("GRBG");
	metadata.blackLevel = 511.5;
	metadata.whiteLevel = 60000;
	metadata.exposure = 3600;
	metadata.gain = 6;
	metadata.pixelWidth = 6.5;
	metadata.pixelHeight = 6.25;
	metadata.sensor = "some-sensor";
	metadata.date = "2024-02-29T23:59:58.500";
	return image;
}

/* A FITS file by hand, from cards such as "BZERO=32768" and samples in the host's order. */
template<typename T>
std::string fits(int bits, unsigned width, const Words &more, const std::vector<T> &samples)
{
	Words cards = { "SIMPLE=T", fmt::format("BITPIX={}", bits), "NAXIS=2",
			fmt::format("NAXIS1={}", width),
			fmt::format("NAXIS2={}", samples.size() / width) };
	cards.insert(cards.end(), more.begin(), more.end());
	std::string bytes;
	for (const std::string &card : cards) {
		const size_t equals = card.find('=');
		bytes += fmt::format("{:<8}= {:>20}{:50}", card.substr(0, equals),
				     card.substr(equals + 1), "");
	}
	bytes += fmt::format("{:<{}}", "END", 2880 - bytes.size());
	for (const T sample : samples) {
		const auto raw = std::bit_cast<std::array<char, sizeof(T)>>(sample);
		bytes.append(raw.rbegin(), raw.rend());
	}
	bytes.resize((bytes.size() + 2879) / 2880 * 2880);
	return bytes;
}

class ImageFile : public testing::Test
{
protected:
	std::string save(const std::string &name, const Raster &image) const
	{
		test::writeFile(dir / name,
				encodeImage(image, fileType(name).value_or(FileType::Pgm)));
		return dir / name;
	}

	Raster read(std::string_view bytes) const
	{
		test::writeFile(dir / "file", bytes);
		return readImage(dir / "file");
	}

	std::string refusal(std::string_view bytes) const
	{
		try {
			read(bytes);
		} catch (const InputError &error) {
			return error.what();
		}
		return "";
	}

	static void succeed(const Words &command)
	{
		const test::Outcome outcome = test::run(command);
		ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
	}

	test::TempDir dir;
};

TEST_F(ImageFile, RawStillsGiveBackTheirSamplesAndDescription)
{
	const Raster image = described();
	for (const char *name : { "a.dng", "a.FITS", "a.Pgm" }) {
		SCOPED_TRACE(name);
		const Raster back = readImage(save(name, image));
		EXPECT_EQ(back.width, image.width);
		EXPECT_EQ(back.samples, image.samples);
		EXPECT_EQ(keywordComments(back.metadata), keywordComments(image.metadata));
	}
}

TEST_F(ImageFile, LinearDngKeepsItsOriginal)
{
	Raster original(400, 300, 1, 65535);
	std::iota(original.samples.begin(), original.samples.begin() + 65536, 0);
	EXPECT_TRUE(read(encodeDng(Raster(8, 8, 3, 65535), &original)).samples == original.samples);
}

TEST_F(ImageFile, ImageMagickSeesOurSamples)
{
	const Raster image = ramp(65535);
	for (const char *name : { "a.png", "a.tif", "a.pgm" }) {
		succeed({ "convert", save(name, image), "-compress", "none", dir / "plain.pgm" });
		EXPECT_EQ(readImage(dir / "plain.pgm").samples, image.samples) << name;
	}
}

TEST_F(ImageFile, ReadsWhatImageMagickWrites)
{
	const std::pair<const char *, Words> kWays[] = {
		{ "a.pgm", { "-set", "comment", "made by hand\n# twice" } },
		{ "a.pgm", { "-compress", "none" } },
		{ "a.pgm", { "-depth", "12" } },
		{ "a.pgm", { "-depth", "8" } },
		{ "a.png", { "-interlace", "PNG" } },
		{ "a.png", { "-depth", "8" } },
		{ "a.png", { "-alpha", "opaque", "-define", "png:color-type=4" } },
		{ "a.tif", { "-define", "tiff:endian=msb" } },
		{ "a.tif", { "-define", "tiff:endian=lsb", "-compress", "LZW" } },
		{ "a.tif", { "-define", "tiff:tile-geometry=16x16", "-compress", "Zip" } },
		{ "a.tif", { "-depth", "10" } },
		{ "a.tif", { "-depth", "12", "-define", "tiff:endian=msb" } },
		{ "a.tif", { "-depth", "14" } },
		{ "a.tif",
		  { "-compress", "Zip", "-depth", "32", "-define",
		    "quantum:format=floating-point" } },
		{ "a.tif", { "-flip", "-orient", "bottom-left" } },
		{ "a.fits", {} },
		{ "a.fits", { "-depth", "8" } },
	};
	const Raster image = ramp(65535);
	const std::string original = save("original.pgm", image);
	for (const auto &[name, options] : kWays) {
		SCOPED_TRACE(name + testing::PrintToString(options));
		Words command = { "convert", original };
		/* Debian 12's ImageMagick fails on every FITS file, so GraphicsMagick stands in. */
		if (fileType(name) == FileType::Fits)
			command.insert(command.begin(), "gm");
		command.insert(command.end(), options.begin(), options.end());
		command.push_back(dir / name);
		succeed(command);

		const Raster back = readImage(dir / name);
		ASSERT_EQ(back.samples.size(), image.samples.size());
		const double top = std::max(back.maxValue, 1U);
		double worst = 0;
		for (size_t i = 0; i < image.samples.size(); i++)
			worst = std::max(
				worst, std::abs(back.samples[i] / top - image.samples[i] / 65535));
		/* ImageMagick rounds twice on its way to an odd depth. */
		EXPECT_LE(worst, back.maxValue ? 2 / top : 1e-6);
	}
}

TEST_F(ImageFile, ReadsBigTiffAndCompressedFits)
{
	const Raster image = ramp(65535);
	succeed({ "tiffcp", "-8", "-B", "-c", "zip:2", save("a.tif", image), dir / "big.tif" });
	EXPECT_EQ(readImage(dir / "big.tif").samples, image.samples);
	succeed({ "fpack", save("a.fits", image) });
	EXPECT_EQ(readImage(dir / "a.fits.fz").samples, image.samples);
}

TEST_F(ImageFile, ReadsPgmAsCameraSoftwareWritesIt)
{
	using namespace std::string_literals;
	const std::vector<float> wanted = { 1, 258, 1000, 515 };
	EXPECT_EQ(read("P5 2 2 1000 \0\1\1\2\3\xe8\2\3"s).samples, wanted);
	EXPECT_EQ(read("P5 2 2 1000 \1\0\2\1\xe8\3\3\2"s).samples, wanted);
	EXPECT_EQ(read("P5\r\n# \xb5m\r\n2 2\r\n1000\r\n\0\1\1\2\3\xe8\2\3"s).samples, wanted);
	EXPECT_EQ(read("P2\n2 #a\n2\n#b\n1000\n1 258\r\n1000\t515").samples, wanted);
	EXPECT_EQ(read("\xef\xbb\xbfP2\n2 2\n1000\n1 258\n1000 515\n").samples, wanted);
	/* The first sample is the code of a line feed. */
	EXPECT_EQ(read("P5\n2 1\n100\n\n\1").samples, (std::vector<float>{ 10, 1 }));
}

TEST_F(ImageFile, ScalesFitsAndTakesEitherRowOrder)
{
	using Samples = std::vector<float>;
	const std::vector<int16_t> whole = { -32767, -1, 0, 32767 };
	EXPECT_EQ(read(fits(16, 2, { "BZERO=+3.2767E+04" }, whole)).samples,
		  (Samples{ 32767, 65534, 0, 32766 }));
	EXPECT_EQ(read(fits(16, 2, { "BSCALE=0.5", "BZERO=1", "ROWORDER='TOP-DOWN'" }, whole))
			  .samples,
		  (Samples{ -16382.5, 0.5, 1, 16384.5 }));
	EXPECT_EQ(read(fits(32, 1, {}, std::vector{ 70000, -5 })).samples, (Samples{ -5, 70000 }));
	EXPECT_EQ(read(fits(-64, 1, { "ROWORDER='BOTTOM-UP'" }, std::vector{ 0.25, -3.5 })).samples,
		  (Samples{ -3.5, 0.25 }));
	EXPECT_EQ(read(fits(-32, 3, {}, Samples{ 1.5, 2, NAN })).samples, (Samples{ 1.5, 2, 1.5 }));
}

TEST_F(ImageFile, TakesAreasAndMosaicFromFits)
{
	const Metadata metadata =
		read(fits(16, 8,
			  { "DATASEC='[2:5,1:4]'", "BIASSEC='[7:8,1:6]'", "BAYERPAT='RGGB'",
			    "XBAYROFF=1", "ROWORDER='TOP-DOWN'", "EXPOSURE=2.5D1" },
			  std::vector<int16_t>(48)))
			.metadata;
	EXPECT_EQ(metadata.active, (Area{ 1, 0, 4, 4 }));
	EXPECT_EQ(metadata.black, (Area{ 6, 0, 2, 6 }));
	EXPECT_EQ(metadata.mosaic, Mosaic::fromTile("RGGB"));
	EXPECT_EQ(metadata.exposure, 25);
}

TEST_F(ImageFile, TextStaysTextInFits)
{
	const std::string kTexts[] = {
		"it's / not a comment",
		"' / x\nEND" + std::string(77, ' ') + "BITPIX  = 8",
		std::string(67, 'a') + "''''" + std::string(200, '\''),
		"123",
		"M\xc3\xbcller &",
	};
	for (const std::string &text : kTexts) {
		Raster image = described();
		image.metadata.object = text;
		const std::string path = save("a.fits", image);
		succeed({ "fitsverify", path });

		const Raster back = readImage(path);
		EXPECT_EQ(back.samples, image.samples);
		EXPECT_EQ(keywordComments(back.metadata), keywordComments(image.metadata));
	}
}

TEST_F(ImageFile, NamesTheCauseOfARefusal)
{
	const std::pair<std::string, const char *> kCases[] = {
		{ "", "empty" },
		{ "GIF89a", "not a PNG" },
		{ "\x1f\x8b", "gunzip" },
		{ "P5 4 4 255 abc", "cut short" },
		{ "P5 0 4 255 ", "no pixels" },
		{ "P5 1 1 70000 ab", "maxval" },
		{ "P2 1 1 9 10", "above its maxval" },
		{ "P5 30000 30000 255 ", "limit" },
		{ "P5\n# ILFORMAT = 2\n1 1 255 a", "version 2" },
		{ "P5\n# ILFORMAT = 2\x1b[2J\n1 1 255 a", "version 2 [2J" },
		{ fits(16, 2, { "DATASEC='[1:3,1:1]'" }, std::vector<int16_t>(2)), "outside" },
	};
	for (const auto &[bytes, cause] : kCases)
		EXPECT_NE(refusal(bytes).find(cause), std::string::npos)
			<< cause << ": " << refusal(bytes);
}

TEST_F(ImageFile, RefusesWhatIsCutShortAndSurvivesDamage)
{
	std::mt19937 random(1);
	for (const char *name : { "a.pgm", "a.png", "a.tif", "a.dng", "a.fits", "a.jpg" }) {
		SCOPED_TRACE(name);
		const bool shallow = fileType(name) == FileType::Jpeg;
		const std::string whole =
			test::readFile(save(name, shallow ? ramp(255) : described()));
		for (const double share : { 0.02, 0.3, 0.6 })
			EXPECT_NE(refusal(whole.substr(0, share * whole.size())), "") << share;

		/* Any exception but InputError fails the test. */
		for (unsigned round = 0; round < 150; round++) {
			std::string damaged = whole;
			for (unsigned i = 0; i < 3; i++)
				damaged[random() % damaged.size()] ^= 1 << random() % 8;
			refusal(damaged);
		}
	}
}

} /* namespace */

} /* namespace interline::formats */
