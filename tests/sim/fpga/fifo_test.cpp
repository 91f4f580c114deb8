/* SPDX-License-Identifier: MIT */
/* The way out through an FT232H. These tests run on the C++ model and on the gateware. */

#include <algorithm>
#include <iostream>
#include <string_view>
#include <vector>

#include <gtest/gtest.h>

#include "tests/sim/fpga/bench.h"
#include "tests/sim/fpga/stalling_fifo.h"

namespace interline::test {
namespace {

using namespace fpga;
using Code = std::vector<Instruction>;

constexpr double kPixelClock = 24.375e6;
constexpr uint32_t kResting = 0x35 | signal::kBiasControl;
constexpr uint32_t kSampling = kResting | signal::kShift | signal::kSample | signal::kClamp;
constexpr uint16_t kLines = 12;

/* Each exposure begins with a substrate pulse, and lasts through the lines of the field before. */
Code camera(uint16_t pixels, uint16_t gap)
{
	return {
		{ kResting, 2000, Op::ArmDrains, 0, 1, 1 },
		{ kResting | signal::kDrain, 5 },
		{ kResting, gap, Op::BeginField },
		{ kSampling, pixels },
		{ kResting ^ 0x0f, gap },
		{ kSampling, pixels, Op::Loop, 4, 0, kLines },
		{ kResting, gap, Op::EndField },
		{ kSampling, pixels },
		{ kResting, 100, Op::Latch },
		{ kResting | signal::readout(2), 1, Op::EndExposure },
		{ kResting, 1, Op::Jump, 0 },
	};
}

class Fifo : public testing::Test
{
protected:
	void start(const Code &code, unsigned samplesPerPixel = 1, unsigned latency = 0)
	{
		bench.start(
			code,
			{ .samplesPerPixel = samplesPerPixel, .latency = latency, .fifo = true });
	}

	void runUntilReceived(size_t bytes)
	{
		for (unsigned steps = 0; chip.received.size() < bytes && steps < 2000; steps++)
			bench.run(5000);
		ASSERT_GE(chip.received.size(), bytes);
	}

	/* The host must get just what the camera bus carried. */
	void expectEveryByteOnce()
	{
		bench.driver.stop();
		chip.stallOneIn = 0;
		chip.rate = StallingFifo::kFullRate;
		chip.stall(0);
		bench.run(10'000);

		const std::string_view sent(reinterpret_cast<const char *>(bench.bus.data()),
					    2 * bench.bus.size());
		ASSERT_EQ(chip.received.size(), sent.size());
		EXPECT_EQ(std::ranges::mismatch(chip.received, sent).in2 - sent.begin(),
			  std::ssize(sent));
	}

	StallingFifo chip;
	Bench bench{ [this](sim::FrontEnd &frontEnd) {
		return makeFpgaUnderTestWithFifo(frontEnd, { &chip, kPixelClock });
	} };
};

struct Case {
	uint16_t pixels;
	uint16_t gap;
	unsigned samplesPerPixel;
	unsigned latency;
};

class FifoStalls : public Fifo, public testing::WithParamInterface<Case>
{
};

TEST_P(FifoStalls, OfUpTo50MillisecondsLoseAndRepeatNoByte)
{
	const Case &line = GetParam();
	const StreamFormat format = { line.pixels * line.samplesPerPixel, kLines };

	start(camera(line.pixels, line.gap), line.samplesPerPixel, line.latency);
	runUntilReceived(10'000);
	chip.stall(50e-3);
	chip.seed(line.pixels);
	chip.stallOneIn = 80;
	chip.longestStall = 50e-3;
	runUntilReceived(300'000);

	EXPECT_GT(bench.driver.waits().clocks, 49e-3 * kPixelClock);
	expectEveryByteOnce();
	StreamReader reader(format);
	EXPECT_EQ(receive(reader, chip.received).size(),
		  chip.received.size() / (2 * format.wordsPerLine * (kLines + 2)));
	EXPECT_EQ(reader.counters().dropped, 0U);
}

/* The longest lines, and the most words on their way as the next line is judged; and odd ones. */
INSTANTIATE_TEST_SUITE_P(Lines, FifoStalls,
			 testing::Values(Case{ kLineBufferWords / 2, 1, 2, 31 },
					 Case{ 33, 1, 2, 31 }, Case{ 2169, 300, 1, 31 }));

/* TXE# may rise for a single clock, and at any place in a word. */
TEST(FifoHandshake, AChipThatRefusesAtRandomGetsEveryByteOnce)
{
	struct Fickle : sim::FifoChip {
		size_t room() const override { return full ? 0 : SIZE_MAX; }
		void write(std::span<const uint8_t> more) override
		{
			bytes.insert(bytes.end(), more.begin(), more.end());
		}
		void pass(uint64_t) override { full = engine() % 2; }

		std::mt19937 engine;
		bool full = false;
		std::string bytes;
	} chip;

	Bench bench([&](sim::FrontEnd &frontEnd) {
		return makeFpgaUnderTestWithFifo(frontEnd, { &chip, kPixelClock });
	});
	bench.start(camera(500, 50), { .fifo = true });
	bench.run(100'000);

	StreamReader reader({ 1000, kLines });
	EXPECT_GE(receive(reader, chip.bytes).size(), 2U);
	EXPECT_EQ(reader.counters().dropped, 0U);
}

TEST_F(Fifo, AWaitRestsTheSensorAndCountsInTheExposure)
{
	constexpr uint16_t kLinePixels = 1000;

	start(camera(kLinePixels, 100));
	runUntilReceived(5000);
	chip.stall(5e-3);
	runUntilReceived(2 * 2 * kLinePixels * (kLines + 2));
	const Waits waits = bench.driver.waits();

	/* The gates stand as the line will begin, and nothing shifts, clamps or pulses. */
	const auto rests = bench.pins.where([](const sim::Pins &pins) {
		return pins.xv == uint8_t(~kResting) && pins.xsg == 0xff && pins.xsub &&
		       pins.pixel.h1 == 0xff && !pins.pixel.h2 && !pins.clamp && pins.biasControl;
	});
	const auto longest = std::ranges::max(rests, {}, &Interval::clocks);
	EXPECT_GT(longest.clocks, 4e-3 * kPixelClock);
	EXPECT_NEAR(waits.clocks, longest.clocks, 0.05 * longest.clocks);

	const auto drains = bench.pins.where([](const sim::Pins &pins) { return !pins.xsub; });
	const auto readouts =
		bench.pins.where([](const sim::Pins &pins) { return pins.xsg != 0xff; });
	StreamReader reader({ kLinePixels, kLines });
	const std::vector<Received> fields = receive(reader, chip.received);
	ASSERT_GE(fields.size(), 2U);
	for (unsigned i = 0; i < 2; i++)
		EXPECT_EQ(fields[i].header.exposure, readouts[i].end() - drains[i].end());
	EXPECT_GT(fields[1].header.exposure, fields[0].header.exposure + 4e-3 * kPixelClock);
}

TEST_F(Fifo, AHostThatKeepsUpCausesNoWait)
{
	start(camera(1500, 300));
	runUntilReceived(100'000);

	EXPECT_EQ(bench.driver.waits().count, 0U);
	expectEveryByteOnce();
}

TEST_F(Fifo, ALineThatBeginsInAPulseDoesNotWait)
{
	Code code = camera(1000, 100);
	code[0].count = kMaxLoopCount;
	code[4] = { kResting | signal::kDrain, 20 };
	code[5] = { kSampling | signal::kDrain, 20 };
	code.insert(code.begin() + 6, { kSampling, 980, Op::Loop, 4, 0, kLines });

	chip.stall(1);
	start(code);
	bench.run(60'000);

	const auto pulses = bench.pins.where([](const sim::Pins &pins) { return !pins.xsub; });
	EXPECT_EQ(std::ranges::count(pulses, 40U, &Interval::clocks), 2 * kLines);
	EXPECT_EQ(std::ranges::count(pulses, 20U, &Interval::clocks), 0);
}

TEST_F(Fifo, AStopEndsAWaitAndAResetEmptiesTheBuffer)
{
	chip.stall(1);
	start(camera(1000, 100));
	bench.run(40'000);
	ASSERT_EQ(bench.driver.waits().count, 1U);
	bench.driver.stop();
	EXPECT_TRUE(bench.pins.safe());

	bench.pulseReset();
	bench.run(10'000);
	EXPECT_EQ(bench.driver.waits().clocks, 0U);
	bench.driver.configure({ .fifo = true });
	chip.stall(0);
	bench.run(10'000);
	EXPECT_EQ(chip.received.size(), StallingFifo::kCapacity);
}

/* The samples come at 97 MB/s, and the times are the simulated ones. */
TEST_F(Fifo, ItSustainsTheChipsWholeRate)
{
	Code code = camera(1000, 10);
	code[5].count = 1000;
	code[8].clocks = 1;
	code[0].clocks = 10;
	code.insert(code.begin(), { kResting, 1, Op::EndExposure });
	code[6].target++;

	start(code, 2);
	for (const double hostRate : { StallingFifo::kFullRate, 2 * sim::kFifoClock }) {
		chip.rate = hostRate;
		bench.run(20'000);
		const size_t before = chip.received.size();
		bench.run(100'000);

		const double rate = (chip.received.size() - before) * kPixelClock / 100'000;
		std::cout << rate / 1e6 << " MB/s\n";
		EXPECT_NEAR(rate / std::min(hostRate, sim::kFifoClock), 1, 0.01);
	}
}

} /* namespace */
} /* namespace interline::test */
