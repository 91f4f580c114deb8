/* SPDX-License-Identifier: MIT */
/* The doctor finds what was done to a board. */

#include "camera/doctor/doctor.h"

#include <algorithm>

#include <gtest/gtest.h>

#include "tests/camera/fixtures.h"
#include "tests/support/files.h"
#include "tests/support/process.h"
#include "tests/support/sensors.h"

namespace interline::test {

using namespace std::chrono_literals;
using Kind = sim::Fault::Kind;
using testing::IsSubstring;

namespace {

using Wiring = uint16_t (*)(uint16_t);

class MiswiredFpga : public TappedFpga
{
public:
	MiswiredFpga(sim::FrontEnd &frontEnd, Wiring wiring) : TappedFpga(frontEnd), wiring_(wiring)
	{
	}

	void run(uint64_t clocks, std::vector<uint16_t> &bus) override
	{
		const size_t first = bus.size();
		TappedFpga::run(clocks, bus);
		std::transform(bus.begin() + first, bus.end(), bus.begin() + first, wiring_);
	}

private:
	Wiring wiring_;
};

/* The last diagnosis. */
std::string diagnose(TestBoard &bench, bool power = true)
{
	Diagnosis last;
	const bool well =
		examine(bench.source, power, kNever, [&](const Diagnosis &found) { last = found; });

	EXPECT_EQ(well, last.cure.empty());
	EXPECT_FALSE(bench.simulator.powered());
	return last.step + ": " + last.text + ". " + (well ? "Well." : last.cure);
}

sim::BoardOptions evenlyLit()
{
	return { .scene = sim::Scene::uniform(255, 255, 255) };
}

TEST(Doctor, PassesASoundBoardWithEachConverter)
{
	for (const ConverterType kind :
	     { ConverterType::PlainAdc, ConverterType::Ad9826, ConverterType::Ad9945 }) {
		const sim::BoardOptions options = withConverter(evenlyLit(), kind);
		TestBoard bench(tinySensor(), options);

		EXPECT_PRED_FORMAT2(IsSubstring, "the latency is right. Well.", diagnose(bench));
		EXPECT_PRED_FORMAT2(IsSubstring, "16 data lines. Well.", diagnose(bench, false));
	}
}

TEST(Doctor, NamesTheStepThatAFaultSpoils)
{
	for (const auto &[fault, words] :
	     std::initializer_list<std::pair<sim::Fault, const char *>>{
		     { { Kind::SpiBitError, 996 }, "spi: 1 of 500 exchanges were damaged" },
		     { { Kind::NegativeRailDrop, 0, 1, 60s },
		       "rails: the negative rail does not come" },
		     { { Kind::SilentStream, 0, 1, 60s }, "test pattern: nothing arrives" },
		     { { Kind::MissingInterrupt, 0, 1, 60s }, "test pattern: the interrupt line" },
	     }) {
		TestBoard bench;
		bench.simulator.inject(fault);
		EXPECT_PRED_FORMAT2(IsSubstring, words, diagnose(bench));
	}
}

TEST(Doctor, NamesTheBadDataLine)
{
	for (const auto &[wiring, words] : std::initializer_list<std::pair<Wiring, const char *>>{
		     { [](uint16_t word) -> uint16_t { return word & ~0x20; },
		       "line 5 is always low" },
		     { [](uint16_t word) -> uint16_t { return word | 0x1000; },
		       "line 12 is always high" },
		     { [](uint16_t word) -> uint16_t { return word & 0x18 ? word | 0x18 : word; },
		       "lines 3 and 4 move as one" },
		     { [](uint16_t word) -> uint16_t { return word << 8 | word >> 8; },
		       "order of the data" },
	     }) {
		TestBoard bench(tinySensor(), { .fpga = [used = wiring](sim::FrontEnd &frontEnd) {
					return std::make_unique<MiswiredFpga>(frontEnd, used);
				} });
		EXPECT_PRED_FORMAT2(IsSubstring, words, diagnose(bench));
	}
}

TEST(Doctor, SaysHowFarTheLatencyIsOut)
{
	for (const auto &[error, words] :
	     { std::pair(-4, "Raise converter.latency by 4"),
	       std::pair(2, "Lower converter.latency by 2"), std::pair(1, "changed places") }) {
		auto board = std::make_shared<SimulatedBoard>(tinySensor(), evenlyLit());
		board->editSpec().converter.latency += error;
		BoardSource source(board, tinySensor());

		std::string said;
		EXPECT_FALSE(examine(source, true, kNever, [&](const Diagnosis &found) {
			said = found.text + found.cure;
		}));
		EXPECT_PRED_FORMAT2(IsSubstring, words, said);
	}
}

TEST(Doctor, IsNotSureOfTheLatencyWhereTheColumnsAreAssumed)
{
	const auto said = [](const Sensor &sensor) {
		Device device = loadSensor(exampleSensorFile()).device;
		device.columns.rearBlack -= device.columns.margins.rear = 6;
		BoardSource source(std::make_shared<SimulatedBoard>(sensor, evenlyLit(), device),
				   sensor);

		std::string last;
		examine(source, true, kNever,
			[&](const Diagnosis &found) { last = found.text + found.cure; });
		return last;
	};

	const Sensor sensor = loadSensor(exampleSensorFile());
	EXPECT_PRED_FORMAT2(IsSubstring, "only assumes which columns are lit", said(sensor));
	EXPECT_PRED_FORMAT2(IsSubstring, "only 'interline tune' can check the latency",
			    said(corrected(sensor, { .columnMargins = Margins{ 0, 6 } })));
}

TEST(Doctor, TheCommandNamesAMissingDevice)
{
	const TempDir dir;
	writeFile(dir / "board.yaml", replaced(exampleBoardText(), "/dev/interline-board/gpio",
					       (dir / "gpiochip").string()));

	const Outcome outcome = runInterline({ "doctor", "--board", dir / "board.yaml" });
	EXPECT_EQ(outcome.status, 1);
	EXPECT_PRED_FORMAT2(IsSubstring, "ok    files", outcome.out);
	EXPECT_PRED_FORMAT2(IsSubstring, "gpiochip: No such file", outcome.out);
	EXPECT_PRED_FORMAT2(IsSubstring, "overlay", outcome.out);

	const Outcome capture =
		runInterline({ "capture", "--board", dir / "board.yaml", "-o", dir / "a.png" });
	EXPECT_EQ(capture.err,
		  "interline: " + (dir / "gpiochip").string() + ": No such file or directory\n");
}

} /* namespace */

} /* namespace interline::test */
