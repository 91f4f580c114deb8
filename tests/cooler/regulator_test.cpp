/* SPDX-License-Identifier: MIT */
/* The cooler's loop and guards, judged by the true temperature of a simulated Peltier. */

#include "camera/cooler/regulator.h"

#include <algorithm>
#include <cmath>

#include <gtest/gtest.h>

#include "base/time.h"
#include "camera/cooler/simulated_cooler.h"
#include "tests/camera/fixtures.h"
#include "tests/support/refusal.h"

namespace interline::test {

using namespace std::chrono_literals;
using State = CoolerStatus::State;
using Thermometer = sim::PeltierTraits::Thermometer;
using testing::IsSubstring;

namespace {

struct Rig {
	explicit Rig(const sim::PeltierTraits &traits = {}, const CoolerSpec &spec = {})
		: peltier(traits), regulator(spec)
	{
	}

	void step(std::optional<double> reading)
	{
		regulator.step(reading, Regulator::kInterval);
		peltier.setDuty(regulator.status().power);
		peltier.run(Regulator::kInterval);
		history.push_back(peltier.temperature());
	}

	void run(double seconds)
	{
		for (unsigned count = seconds / Regulator::kInterval; count; count--)
			step(peltier.reading());
	}

	/* In seconds, up to an hour. */
	double timeUntil(State state)
	{
		unsigned seconds = 0;
		for (; regulator.status().state != state && seconds < 3600; seconds++)
			run(1);
		return seconds;
	}

	void settleAt(double setPoint)
	{
		regulator.hold(setPoint);
		EXPECT_LT(timeUntil(State::Steady), 1200);
	}

	double mostInAMinute() const
	{
		const auto minute = size_t(60 / Regulator::kInterval);
		double most = 0;
		for (size_t index = minute; index < history.size(); index++)
			most = std::max(most, std::abs(history[index] - history[index - minute]));
		return most;
	}

	void expectCut(double within, const char *cause)
	{
		EXPECT_LE(timeUntil(State::Failed), within);
		EXPECT_PRED_FORMAT2(IsSubstring, cause, regulator.status().fault);

		peltier.traits = {};
		run(60);
		EXPECT_EQ(peltier.duty(), 0) << "it must stay off until it is asked again";
		EXPECT_LT(std::ranges::max(history), 60);
	}

	sim::Peltier peltier;
	Regulator regulator;
	std::vector<double> history;
};

TEST(Regulator, HoldsWithinAFifthOfAKelvinWhileTheNightCools)
{
	const sim::PeltierTraits heads[] = { {},
					     { .fingerCapacity = 25 },
					     { .fingerCapacity = 90, .thermometerLag = 8 } };
	for (const sim::PeltierTraits &head : heads) {
		for (const double setPoint : { 15, 0, -10 }) {
			SCOPED_TRACE(testing::Message()
				     << head.fingerCapacity << " J/K at " << setPoint);
			Rig rig(head);
			rig.settleAt(setPoint);

			double worst = 0;
			for (unsigned second = 0; second < 3600; second++) {
				rig.peltier.traits.ambient -= 5.0 / 3600;
				rig.run(1);
				worst = std::max(worst,
						 std::abs(rig.peltier.temperature() - setPoint));
			}
			EXPECT_LT(worst, 0.2);
		}
	}
}

TEST(Regulator, KeepsToTheRampDownAndUp)
{
	for (const double perMinute : { 2, 5 }) {
		Rig rig({}, { .ramp = perMinute / 60 });
		rig.settleAt(-5);
		rig.regulator.hold({});
		EXPECT_LT(rig.timeUntil(State::Off), 1800);

		EXPECT_NEAR(rig.mostInAMinute(), perMinute, 0.15 * perMinute);
		EXPECT_GT(rig.peltier.temperature(), 12);
		EXPECT_EQ(rig.peltier.duty(), 0);
	}
}

TEST(Regulator, ASetPointOutOfReachIsNoFaultAndLeavesNoWindup)
{
	Rig rig({}, { .maxPower = 0.6 });
	rig.regulator.hold(-50);
	rig.run(3600);
	EXPECT_EQ(rig.regulator.status().state, State::Settling);
	EXPECT_EQ(rig.peltier.duty(), 0.6);

	rig.regulator.hold(rig.peltier.temperature() + 5);
	EXPECT_LT(rig.timeUntil(State::Steady), 300);
}

TEST(Regulator, CutsThePowerWhenTheThermometerIsLost)
{
	Rig rig;
	rig.settleAt(-10);
	rig.peltier.traits.thermometer = Thermometer::Lost;
	rig.expectCut(4, "no sound reading");

	rig.settleAt(-10);
}

TEST(Regulator, RidesOutAFewBadReadings)
{
	Rig rig;
	rig.settleAt(-10);
	for (const double reading : { 85.0, -127.0, double(NAN) })
		rig.step(reading);
	rig.step({});
	rig.run(10);

	EXPECT_EQ(rig.regulator.status().state, State::Steady);
}

TEST(Regulator, CutsThePowerWhenTheFanStops)
{
	Rig rig;
	rig.settleAt(-10);
	rig.peltier.traits.sinkConductance = 0.3;
	rig.timeUntil(State::Failed);
	EXPECT_LT(rig.peltier.temperature(), 0) << "the sink warms slowly, so degrees count here";
	rig.expectCut(0, "rises at full power");
}

TEST(Regulator, CutsThePowerWhenTheThermometerComesOff)
{
	Rig rig;
	rig.settleAt(0);
	rig.peltier.traits.thermometer = Thermometer::Loose;
	rig.expectCut(10, "rises at full power");
}

TEST(Regulator, CutsThePowerWhenTheLeadsAreSwapped)
{
	Rig rig({ .supply = -12 });
	rig.regulator.hold(-10);
	rig.expectCut(60, "polarity");
}

TEST(Regulator, CutsThePowerWhenTheThermometerIsStuck)
{
	Rig rig({ .thermometer = Thermometer::Stuck });
	rig.regulator.hold(-10);
	rig.expectCut(120, "does not cool");
}

TEST(Regulator, CutsThePowerWhenTheThermometerFreezesWhileSteady)
{
	/* At the first there is no error for the loop to answer. */
	for (const double setPoint : { -10.0, -10.1, -9.9 }) {
		Rig rig;
		rig.settleAt(setPoint);
		rig.run(600);
		rig.peltier.traits.thermometer = Thermometer::Stuck;
		rig.expectCut(92, "stuck");
		EXPECT_GT(std::ranges::min(rig.history), -13);
	}
}

TEST(Regulator, StartsTheRampAnewAfterASuspend)
{
	Rig rig;
	rig.settleAt(-10);
	rig.peltier.soak(25);
	rig.history.clear();
	rig.regulator.step(25, 3600);

	EXPECT_LT(rig.timeUntil(State::Steady), 1200);
	EXPECT_LT(rig.mostInAMinute(), 5.75);
}

TEST(Regulator, RefusesASetPointOutOfRange)
{
	for (const double setPoint : { -61.0, 41.0, double(NAN) })
		EXPECT_EQ(refusal([&] { Rig().regulator.hold(setPoint); }),
			  "the set point must be from -60 C to 40 C");
}

TEST(Thermostat, IsOffWhileTheSystemSleeps)
{
	TestBoard test;
	SimulatedCooler &cooler = *test.board->cooler();
	cooler.hold(0);
	cooler.wait(5s);

	test.source.suspend(true);
	EXPECT_EQ(cooler.peltier().duty(), 0);
	test.source.suspend(false);
	EXPECT_GT(cooler.peltier().duty(), 0);
}

class PausingBoard : public SimulatedBoard
{
public:
	PausingBoard()
		: SimulatedBoard(tinySensor(), quietOptions(tinySensor())),
		  pausing_({ .ramp = 1, .pauseInReadout = true }, simulator(), false)
	{
	}

	/* The source asks for this at every turn, which lets the test look on. */
	SimulatedCooler *cooler() override
	{
		if (pausing_.peltier().duty() == 0)
			idle.push_back(simulator().now());
		return &pausing_;
	}

	std::vector<std::chrono::nanoseconds> idle;

private:
	SimulatedCooler pausing_;
};

TEST(Thermostat, PausesForEachReadoutOfAStillAndNotForVideo)
{
	const auto board = std::make_shared<PausingBoard>();
	BoardSource source(board, tinySensor());
	SimulatedCooler &cooler = *board->cooler();
	cooler.hold(10);
	ASSERT_TRUE(waitUntilSteady(cooler, kNever));

	source.start(tinySensor().mode(""), { 3 });
	for (unsigned count = 0; count < 3; count++) {
		board->idle.clear();
		const RawFrame &frame = *nextCurrent(source, kNever);

		/* The time stamp is the start of the readout. */
		ASSERT_FALSE(board->idle.empty());
		EXPECT_LT(board->idle.front(), frame.timestamp);
		EXPECT_GT(board->idle.front(), frame.timestamp - 200ms);
		EXPECT_EQ(board->idle.back(), board->simulator().now());
		EXPECT_GT(cooler.peltier().duty(), 0);
	}

	source.apply({ 0.01 });
	board->idle.clear();
	for (unsigned count = 0; count < 100; count++)
		nextCurrent(source, kNever);
	EXPECT_TRUE(board->idle.empty());
	EXPECT_NEAR(cooler.peltier().temperature(), 10, 0.2);
}

} /* namespace */

} /* namespace interline::test */
