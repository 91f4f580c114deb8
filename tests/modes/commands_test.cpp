/* SPDX-License-Identifier: MIT */
/* interline sensors, check and timing, read back by others' tools. */

#include <algorithm>
#include <sstream>

#include <gmock/gmock.h>

#include "tests/support/process.h"
#include "tests/support/sensors.h"

namespace interline::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(SensorsCommand, ListsEveryMode)
{
	const TempDir folder;
	writeFile(folder / "list.json", runInterline({ "sensors", "--json" }).out);
	/* jq 1.7 prints a number as it was written, unless it has worked on it. */
	const Outcome listed = run({ "jq", "-r", R"jq(.[] | .name as $n | .modes[] |
		"\($n) \(.name) \(.width)x\(.height) \(.fps + 0)")jq",
				     folder / "list.json" });

	EXPECT_EQ(listed.out, "icx077ak field 358x582 25\n"
			      "icx205ak progressive 1392x1040 7.49\n"
			      "icx205ak high-rate 1392x256 29.958\n"
			      "icx209ak field 752x582 25\n"
			      "icx209ak frame 752x582 25\n"
			      "icx432dqf frame-ntsc 2088x1550 4.995\n"
			      "icx432dqf frame-pal 2088x1550 4.167\n"
			      "icx432dqf high-rate-ntsc 2088x258 29.97\n"
			      "icx432dqf high-rate-pal 2088x258 25\n"
			      "icx432dqf af-ntsc 2088x96 59.94\n"
			      "icx432dqf af-pal 2088x123 50\n"
			      "icx453aq full 3000x2000 0.606\n"
			      "icx639bka field 752x582 25\n"
			      "icx639bka frame 752x582 25\n");
}

TEST(CheckCommand, PassesTheShippedSensorsAndListsWhatIsAssumed)
{
	for (const std::string &name : sensorNames())
		EXPECT_EQ(runInterline({ "check", name }).status, 0) << name;

	EXPECT_THAT(runInterline({ "check", "ICX205AK" }).out,
		    AllOf(HasSubstr("modes.progressive.line: {clocks: 1790,"),
			  testing::Not(HasSubstr("pixel_clock"))));
}

TEST(CheckCommand, NamesTheLimitTheValueAndThePlace)
{
	const TempDir folder;
	writeFile(folder / "short.yaml",
		  replaced(readFile(exampleSensorFile()), "[20, 35]", "[20, 26]"));

	const Outcome outcome = runInterline({ "check", folder / "short.yaml" });
	EXPECT_EQ(outcome.status, 1);
	EXPECT_THAT(outcome.out,
		    HasSubstr("readout pulse is 1 us at field 1, line 1, clock 357, on V1, "
			      "but must be at least 2.3 us"));
}

TEST(TimingCommand, DrawsEveryModeAsAChartThatRenders)
{
	const TempDir folder;
	for (const std::string &name : sensorNames()) {
		for (const Mode &mode : loadSensor(name).modes) {
			ASSERT_EQ(runInterline({ "timing", "--sensor", name, "--mode", mode.name,
						 "-o", folder / "chart.SVG" })
					  .status,
				  0);
			const std::string chart = readFile(folder / "chart.SVG");
			EXPECT_THAT(
				chart,
				AllOf(HasSubstr("Line: "), HasSubstr("Readout of field 1"),
				      HasSubstr("Frame: " + std::to_string(mode.frameClocks()))));
			EXPECT_LT(chart.size(), 500'000U);
		}
		EXPECT_EQ(run({ "rsvg-convert", folder / "chart.SVG", "-o", folder / "chart.png" })
				  .status,
			  0);
	}
}

/* The times in nanoseconds at which a pin takes a level. */
std::vector<long> edges(const std::string &vcd, const std::string &pin, char level)
{
	const std::string change = { level, vcd[vcd.find(" " + pin + " $end") - 1] };
	std::vector<long> times;
	std::istringstream lines(vcd);
	long now = 0;
	for (std::string line; std::getline(lines, line);) {
		if (line[0] == '#')
			now = std::stol(line.substr(1));
		else if (line == change && now)
			times.push_back(now);
	}
	return times;
}

TEST(TimingCommand, WritesThePinsOfOneFrameAsVcd)
{
	const TempDir folder;
	ASSERT_EQ(runInterline({ "timing", "--sensor", exampleSensorFile(), "--fast-lines", "2",
				 "-o", folder / "pins.vcd" })
			  .status,
		  0);

	/* There and back through GTKWave's converters, which must understand all of it. */
	ASSERT_EQ(run({ "vcd2fst", folder / "pins.vcd", folder / "pins.fst" }).status, 0);
	const std::string vcd = run({ "fst2vcd", folder / "pins.fst" }).out;

	EXPECT_THAT(edges(vcd, "XSG_V1", '0'), testing::ElementsAre(59500));
	EXPECT_THAT(edges(vcd, "XSG_V1", '1'), testing::ElementsAre(62000));
	EXPECT_EQ(edges(vcd, "XV4", '0').size(), 298U);
	EXPECT_EQ(edges(vcd, "LINE", '1').size(), 252U);
	EXPECT_EQ(edges(vcd, "RG", '0').size(), 800U);
}

TEST(Commands, RefuseBadInputInOneLineAndWriteNothing)
{
	const TempDir folder;
	const std::string out = folder / "out.svg";
	const std::pair<std::vector<std::string>, std::string> cases[] = {
		{ { "check", "icx999" }, "icx077ak, icx205ak" },
		{ { "check", folder / "absent.yaml" }, "absent.yaml: No such file" },
		{ { "check", folder.path() }, "Is a directory" },
		{ { "check", "/dev/zero" }, "larger than the limit" },
		{ { "timing", "--sensor", "icx205ak", "--mode", "fast", "-o", out },
		  "progressive, high-rate" },
		{ { "timing", "--sensor", "icx205ak", "--exposure", "1s", "-o", out },
		  "--exposure" },
		{ { "timing", "--sensor", "icx205ak", "-o", folder / "out.pdf" }, ".svg or .vcd" },
	};
	for (const auto &[arguments, cause] : cases) {
		const Outcome outcome = runInterline(arguments);
		EXPECT_EQ(outcome.status, 2) << cause;
		EXPECT_THAT(outcome.err, HasSubstr(cause));
		EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome.err;
	}
	EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

} /* namespace */
} /* namespace interline::test */
