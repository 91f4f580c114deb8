/* SPDX-License-Identifier: MIT */
/* Whatever goes wrong on the board: no damage, no wrong frame, no hang. */

#include <algorithm>
#include <array>
#include <random>

#include <gtest/gtest.h>

#include "base/log.h"
#include "base/time.h"
#include "camera/source/cycle_budget.h"
#include "tests/camera/flaky_board.h"

namespace interline::test {

using namespace std::chrono_literals;
using Kind = sim::Fault::Kind;
using testing::IsSubstring;

namespace {

/* The simulator aborts the program if the power order is broken. */
class Faults : public testing::Test
{
protected:
	Faults() { log::setLevel(log::Level::Off); }
	~Faults() override { log::setLevel(log::Level::Warning); }
};

/* False if the whole cycle was over before the fault's turn came. */
bool cycleWith(const sim::Fault &fault, const sim::BoardOptions &options)
{
	TestBoard bench(tinySensor(), options);
	bench.simulator.inject(fault);

	try {
		bench.start();
		EXPECT_EQ(bench.source.next(kNever), Wait::Frame);
	} catch (const std::runtime_error &) {
		EXPECT_GE(fault.kind, Kind::PositiveRailDrop)
			<< "only a lasting fault may stop a start";
	}

	bench.source.stop();
	EXPECT_FALSE(bench.simulator.powered());

	bench.simulator.sleep(fault.duration);
	return bench.simulator.pendingFaults() == 0;
}

TEST_F(Faults, AtEachStepOfStartAndStopThePowerOrderHolds)
{
	const sim::BoardOptions options = blankFpga(tinySensor());

	for (const Kind kind :
	     { Kind::FailedCall, Kind::FpgaReset, Kind::FpgaUnconfigured, Kind::PositiveRailDrop,
	       Kind::NegativeRailDrop, Kind::Unplugged }) {
		unsigned step = 0;
		for (bool struck = true; struck && !HasFailure(); step++) {
			SCOPED_TRACE(testing::Message()
				     << "fault " << int(kind) << " at call " << step);
			struck = cycleWith({ .kind = kind, .delay = step, .duration = 300ms },
					   options);
		}
		EXPECT_GT(step, 50U);
	}
}

TEST_F(Faults, WhatAKilledDaemonLeftOnIsSwitchedOffInOrder)
{
	TestBoard bench;
	BoardSource successor(bench.board, tinySensor());

	bench.start();
	bench.current();
	EXPECT_TRUE(successor.probe());
	EXPECT_FALSE(bench.simulator.powered());
}

class StuckLine : public Faults
{
protected:
	using Levels = std::array<bool, 3>;

	StuckLine()
	{
		source.start(bench.mode, { 0.002 });
		nextCurrent(source, kNever);
	}

	Levels clocksNegativeAndPositive() const
	{
		return { board->levels[GpioLine::ClockEnable],
			 board->levels[GpioLine::NegativeRail],
			 board->levels[GpioLine::PositiveRail] };
	}

	TestBoard bench;
	std::shared_ptr<FlakyBoard> board = std::make_shared<FlakyBoard>(bench.board);
	BoardSource source{ board, tinySensor() };
};

TEST_F(StuckLine, KeepsUpOnlyWhatMustOutlastItAndIsNamedAndTriedAgain)
{
	for (const auto &[line, left] : { std::pair(GpioLine::Reset, Levels{ false, false, false }),
					  { GpioLine::ClockEnable, { true, true, true } },
					  { GpioLine::NegativeRail, { false, true, true } },
					  { GpioLine::PositiveRail, { false, false, true } } }) {
		SCOPED_TRACE(gpioKey(line));
		board->stuck = line;
		source.stop();
		EXPECT_EQ(clocksNegativeAndPositive(), left);

		for (unsigned probes = 0; probes < 3; probes++) {
			EXPECT_EQ(source.health().state, Health::State::Failed);
			EXPECT_PRED_FORMAT2(IsSubstring, gpioKey(line), source.health().lastFault);
			EXPECT_FALSE(source.probe());
		}

		board->stuck.reset();
		EXPECT_TRUE(source.probe());
		EXPECT_FALSE(bench.simulator.powered());
		EXPECT_EQ(source.health().state, Health::State::Idle);

		source.start(bench.mode, { 0.002 });
		nextCurrent(source, kNever);
	}
}

TEST_F(StuckLine, WithNeitherResetNorSpiTheRailsWaitForTheGatewaresWatchdog)
{
	board->stuck = GpioLine::Reset;
	bench.simulator.inject({ .kind = Kind::Unplugged, .duration = 60s });
	source.stop();
	EXPECT_FALSE(bench.simulator.powered());
	board->stuck.reset();
}

TEST_F(Faults, ARailThatSagsAfterEachFirstFrameIsNotCycledForEver)
{
	TestBoard bench;
	const auto board = std::make_shared<FlakyBoard>(bench.board);
	BoardSource source(board, tinySensor());
	unsigned powerUps = 0;
	board->onSet = [&](GpioLine line, bool on) {
		powerUps += line == GpioLine::PositiveRail && on;
	};

	/* An application that starts anew every five seconds, for an hour. */
	for (; board->now() < 1h && powerUps < 1000; board->skipped += 5s) {
		try {
			source.start(bench.mode, { 0.002 });
		} catch (const std::runtime_error &error) {
			EXPECT_PRED_FORMAT2(IsSubstring,
					    "negative rail has failed; faults have cycled",
					    error.what());
			continue;
		}

		while (source.next(kNever) == Wait::Frame && powerUps < 1000)
			bench.simulator.inject({ .kind = Kind::NegativeRailDrop, .duration = 1ms });
		source.stop();
		EXPECT_FALSE(source.probe());
		EXPECT_EQ(source.health().state, Health::State::Failed);
	}
	EXPECT_NEAR(powerUps, 16 + 120, 2);

	board->skipped += 30s;
	EXPECT_TRUE(source.probe());
	source.start(bench.mode, { 0.002 });
	EXPECT_EQ(source.next(kNever), Wait::Frame);
}

TEST_F(Faults, ACancelledProbeSendsNoMoreOfTheBitstream)
{
	TestBoard bench(tinySensor(), blankFpga(tinySensor()));
	EXPECT_FALSE(bench.source.probe(true));
	EXPECT_FALSE(bench.simulator.gpio().get(GpioLine::ConfigDone));
	EXPECT_EQ(bench.source.health().lastFault, "");
	EXPECT_TRUE(bench.source.probe());
}

TEST_F(Faults, AThousandGiveNoWrongFrameAndTheStreamRecovers)
{
	constexpr unsigned kKinds = unsigned(Kind::Unplugged) + 1;
	std::mt19937 random(1);

	for (const Sensor *sensor : { &tinySensor(), &tinyInterlacedSensor() }) {
		TestBoard bench(*sensor, blankFpga(*sensor));
		const auto board = std::make_shared<FlakyBoard>(bench.board);
		BoardSource source(board, *sensor);
		source.start(bench.mode, Judge::kSettings[0]);
		Judge judge(bench, source);

		for (unsigned round = 0; round < 500; round++) {
			const Kind kind = Kind(round % kKinds);
			const bool inBytes = kind <= Kind::FlippedBits;
			SCOPED_TRACE(testing::Message()
				     << "round " << round << ", fault " << int(kind));

			board->skipped += CycleBudget::kBurst * CycleBudget::kRefill;
			source.apply(Judge::kSettings[random() % 2]);
			bench.simulator.inject(
				{ kind, random() % (inBytes ? 4000 : 40),
				  1 + unsigned(random() % (random() % 2 ? 3 : 3000)),
				  1ms * (1 + random() % (random() % 4 ? 20 : 900)) });

			const auto deadline = bench.simulator.now() + 10s;
			for (unsigned after = 0; after < 3;
			     after += !bench.simulator.pendingFaults()) {
				ASSERT_EQ(source.next(kNever), Wait::Frame)
					<< source.health().lastFault;
				ASSERT_TRUE(judge.judge());
				ASSERT_LT(bench.simulator.now(), deadline);
			}
		}

		const Health health = source.health();
		EXPECT_EQ(health.state, Health::State::Streaming);
		EXPECT_EQ(health.frames + health.drops, source.frame().sequence + 1);
		EXPECT_GE(health.streamErrors, 100U);
		EXPECT_GE(health.spiErrors, 40U);
		EXPECT_GE(health.recoveries, 200U);
	}
}

TEST_F(Faults, ADamagedFieldCostsItsOwnFrameAlone)
{
	for (const Kind kind : { Kind::LostBytes, Kind::RepeatedBytes, Kind::FlippedBits }) {
		TestBoard bench(tinyInterlacedSensor());
		bench.start();
		bench.current();
		bench.simulator.inject({ .kind = kind, .delay = 1001 });

		EXPECT_EQ(bench.current().sequence, 2U);
		const Health health = bench.source.health();
		EXPECT_EQ(health.drops, 1U);
		EXPECT_EQ(health.streamErrors, 1U);
		EXPECT_EQ(health.recoveries, 0U);
	}
}

TEST_F(Faults, EachIsNamed)
{
	for (const auto &[kind, words] : { std::pair(Kind::FpgaReset, "the FPGA was reset"),
					   std::pair(Kind::FpgaUnconfigured, "does not answer"),
					   std::pair(Kind::SilentStream, "no whole frame"),
					   std::pair(Kind::PositiveRailDrop, "positive rail"),
					   std::pair(Kind::NegativeRailDrop, "negative rail"),
					   std::pair(Kind::Unplugged, "No such device") }) {
		TestBoard bench(tinySensor(), blankFpga(tinySensor()));
		bench.start();
		bench.current();
		bench.simulator.inject({ .kind = kind, .duration = 1s });
		bench.current();

		const Health health = bench.source.health();
		EXPECT_PRED_FORMAT2(IsSubstring, words, health.lastFault);
		EXPECT_GE(health.recoveries, 1U);
		EXPECT_GE(health.drops, 1U);
	}
}

TEST_F(Faults, ATriggeredFrameThatNeverArrivesIsNoticed)
{
	TestBoard bench;
	bench.simulator.setTriggerPeriod(3s);
	bench.start({ .exposure = 0.002, .trigger = Trigger::Rising });
	bench.current();
	bench.simulator.inject({ .kind = Kind::SilentStream, .duration = 7s });
	bench.current();

	EXPECT_PRED_FORMAT2(IsSubstring, "no whole frame", bench.source.health().lastFault);
}

TEST_F(Faults, AHostThatFallsSilentFindsTheGatesStoppedAndGoesOn)
{
	TestBoard bench;
	bench.start({ 1 });
	bench.simulator.sleep(3s);

	while (!bench.source.health().recoveries)
		bench.current();
	EXPECT_PRED_FORMAT2(IsSubstring, "silent", bench.source.health().lastFault);
}

TEST_F(Faults, ABoardThatStaysAwayFailsTheRunAndIsStillWaitedFor)
{
	TestBoard bench;
	bench.start();
	bench.current();
	bench.simulator.inject({ .kind = Kind::Unplugged, .duration = 60s });

	const auto start = bench.simulator.now();
	EXPECT_EQ(bench.source.next(kNever), Wait::Failed);
	EXPECT_NEAR(toSeconds(bench.simulator.now() - start), 10, 1);
	EXPECT_FALSE(bench.simulator.powered());

	bench.source.stop();
	EXPECT_FALSE(bench.source.probe());
	EXPECT_EQ(bench.source.health().state, Health::State::Waiting);

	bench.simulator.sleep(60s);
	EXPECT_TRUE(bench.source.probe());
	bench.start();
	EXPECT_EQ(bench.current().sequence, 0U);
}

} /* namespace */

} /* namespace interline::test */
