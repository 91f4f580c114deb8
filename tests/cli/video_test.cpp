/* SPDX-License-Identifier: MIT */
/* Videos and recordings that are cut, replayed or trimmed. */

#include <fmt/core.h>

#include "tests/cli/fixture.h"
#include "tests/formats/handmade.h"
#include "tests/support/child.h"

namespace interline::test {

namespace {

class Video : public CommandTest
{
protected:
	static constexpr size_t kPixels = size_t{ 96 } * 64;

	void expectWarning(const std::string &script, const std::string &text) const
	{
		const Outcome outcome = shell(script);
		EXPECT_EQ(outcome.status, 0) << script;
		EXPECT_PRED_FORMAT2(testing::IsSubstring, text, outcome.err) << script;
	}

	/* Three upright bars, up to 80 % of `top`, in the frames from `first` to `last`. */
	static std::string scan(SerHeader header, double top, unsigned first, unsigned last)
	{
		return serFile(header, [=](unsigned x, unsigned y) {
			const unsigned bar = x / 32;
			const bool lit = y / 64 >= first && y / 64 <= last;
			return top * (lit ? 0.2 + 0.3 * bar : 0.01) + (x * x + y) % 7;
		});
	}

	std::array<int, 3> barsIn(size_t frame) const
	{
		const std::string video = readFile(dir / "a.y4m");
		const size_t row = video.find("FRAME\n") + frame * (6 + kPixels * 3 / 2) + 6 + 960;
		const auto at = [&](size_t x) { return int(uint8_t(video.at(row + x))); };
		return { at(16), at(48), at(80) };
	}

	void expectBars(size_t frame) const
	{
		const auto [dim, middle, bright] = barsIn(frame);
		EXPECT_GT(middle, dim + 10);
		EXPECT_GT(bright, middle + 10);
		EXPECT_GT(bright, 150);
		EXPECT_LT(bright, 233);
	}

	const std::string whole = "interline capture" + kSmall + "--exposure 2ms ";
	const std::string small = whole + "--window 64x48+100+100 ";
};

TEST_F(Video, OutlastsAKillAndKeepsASecondCommandOut)
{
	for (const std::string name : { "a.ser", "a.ilraw", "a.y4m" }) {
		Child child(command("exec " + small + "--real-time --frames 100000 -o " + name));
		ASSERT_TRUE(eventually([&] { return std::filesystem::exists(dir / name); }));
		expectRefusal(small + "-o " + name, "another command is writing " + name);
		child.stop(SIGKILL);
	}
	succeed("interline develop a.ilraw -o a.png");
	expectWarning("interline develop a.ser -o a.png", "cut short");
	EXPECT_PRED_FORMAT2(testing::IsSubstring, "\nFRAME\n", readFile(dir / "a.y4m"));
}

TEST_F(Video, OutlastsAFullDiskBesideTheEarlierFile)
{
	for (const std::string type : { "ser", "ilraw", "y4m" }) {
		writeFile(dir / ("a." + type), "earlier");
		const Outcome outcome =
			shell(fmt::format("ulimit -f 80; {} --frames 999 -o a.{}", small, type));
		EXPECT_EQ(outcome.status, 1);
		EXPECT_PRED_FORMAT2(testing::IsSubstring, "are kept in", outcome.err);
		EXPECT_PRED_FORMAT2(testing::IsSubstring, "File too large", outcome.err);
		EXPECT_EQ(readFile(dir / ("a." + type)), "earlier");
	}
	succeed("interline develop a.part.ser --skip 1 -o a.png");
	EXPECT_EQ(shell("interline develop a.part.ilraw --skip 1 -o a.png").err, "");
	const std::string video = readFile(dir / "a.part.y4m");
	const size_t first = video.find("FRAME\n");
	EXPECT_EQ((video.size() - first) % (video.find("FRAME\n", first + 1) - first), 0U);
}

TEST_F(Video, ItsReadersTellOfCutsAndDamage)
{
	succeed(small + "--type bias --frames 6 -o a.ilraw; interline develop a.ilraw -o a.ser");
	std::string bytes = readFile(dir / "a.ilraw");
	writeFile(dir / "cut.ilraw", bytes.substr(0, bytes.size() - 1));
	bytes[bytes.size() - 100] ^= 1;
	writeFile(dir / "bad.ilraw", bytes);

	for (const auto &[name, text] : { std::pair{ "cut.ilraw", "cut short, after 5 whole" },
					  { "bad.ilraw", "damaged frames are left out: 1" } })
		for (const char *use :
		     { "develop -o a.y4m", "capture --exposure 2ms --frames 6 -o a.y4m --board",
		       "calibrate bias -o c.fits" })
			expectWarning(fmt::format("interline {} {}", use, name), text);

	EXPECT_EQ(shell("interline develop a.ser -o a.y4m").err, "");
	expectWarning("head -c -100 a.ser | interline develop - -o a.y4m", "after 5 whole");
	expectWarning("head -c -100 a.ser >b.ser; interline develop b.ser -o a.png",
		      "after 5 whole");
}

TEST_F(Video, IsReplayedOnlyAsItWasReadOut)
{
	succeed(whole + "-o a.ilraw; " + small + "-o b.ilraw");
	for (const char *name : { "a.ilraw", "b.ilraw" })
		for (const char *options : { "--window 32x32+8+8", "--bin 2", "--slow 2" })
			expectRefusal(fmt::format("interline capture --board {} {} -o a.fits", name,
						  options),
				      "cannot be replayed as field:");
	expectRefusal("interline capture --board a.ilraw --mode field:bin2x2 -o a.fits",
		      "cannot be replayed");
	succeed(R"(interline capture --board b.ilraw --exposure 2ms --window 64x48+100+100 -o a.pgm
		interline develop b.ilraw -o b.pgm)");
	EXPECT_TRUE(read("a.pgm").samples == read("b.pgm").samples);
}

TEST_F(Video, TrimmedItKeepsAnotherProgramsNamesDepthAndSamples)
{
	constexpr size_t kHeader = 178;
	for (const unsigned depth : { 6, 8, 10, 12, 14, 16 }) {
		std::string file = scan({ 8, depth, 4 }, (1 << depth) - 1, 0, 3);
		file.replace(42, 7, "A. User").replace(82, 12, "ZWO ASI 12dB");
		if (depth % 4)
			file.replace(122, 40, "C11 at f/20, fps=98.10gain=300exp=10.000");
		writeFile(dir / "a.ser", file);
		succeed("interline develop a.ser --skip 1 --frames 2 -o b.ser");

		const size_t frame = kPixels * (depth > 8 ? 2 : 1);
		file[38] = 2;
		EXPECT_TRUE(readFile(dir / "b.ser") ==
			    file.substr(0, kHeader) + file.substr(kHeader + frame, 2 * frame))
			<< depth;
	}
}

TEST_F(Video, ThatBeginsDarkIsNotBurntOutLater)
{
	/* The last has 16 bits, though its header says 12. */
	for (const auto &[depth, top] :
	     { std::pair{ 16U, 65535 }, { 16U, 4095 }, { 12U, 4095 }, { 12U, 65535 } }) {
		SCOPED_TRACE(fmt::format("{} bits, up to {}", depth, top));
		writeFile(dir / "a.ser", scan({ 0, depth, 6 }, top, 3, 4));
		succeed("interline develop a.ser -o a.y4m");
		expectBars(4);
		EXPECT_NEAR(barsIn(0)[0], barsIn(5)[0], 3);
	}

	writeFile(dir / "a.ser", scan({ 0, 16, 100 }, 65535, 2, 2));
	for (const char *script :
	     { "interline develop a.ser -o a.y4m", "cat a.ser | interline develop - -o a.y4m" }) {
		succeed(script);
		expectBars(2);
	}
}

} /* namespace */

} /* namespace interline::test */
