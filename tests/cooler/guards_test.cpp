/* SPDX-License-Identifier: MIT */
/* The thermostat's guards as a property: any fault, at any time, in any night's work. */

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

#include <gtest/gtest.h>

#include "base/log.h"
#include "base/time.h"
#include "camera/cooler/thermostat.h"
#include "sim/board/peltier.h"

namespace interline::test {

namespace {

enum class Mishap {
	None,
	Fan,
	Frozen,
	Zero,
	Lost,
	Loose,
	Swapped,
	NoSupply
};

/* A thermostat on a simulated Peltier, with a series of exposures. Times are in seconds. */
class Bench : public Thermostat
{
public:
	Bench(const CoolerSpec &spec, const sim::PeltierTraits &head)
		: Thermostat(spec), peltier(head)
	{
		/* Each cut would be logged. */
		log::setLevel(log::Level::Off);
	}

	~Bench() override { log::setLevel(log::Level::Warning); }

	void tick()
	{
		const double end = now + interval;
		while (turn_ < end) {
			runUntil(turn_);
			reading_ = !reading_ && readout > 0;
			turn_ += reading_ ? readout : exposure;
			attend(toDuration(now), reading_);
		}
		runUntil(end);
		attend(toDuration(now), reading_);
		step(thermometer(), interval);
		hottestSink = std::max(hottestSink, peltier.sinkTemperature());
	}

	/* The daemon hangs, and its guard process cuts the power. */
	void hang(double seconds)
	{
		drive(0);
		runUntil(now + seconds);
		turn_ += seconds;
		step(thermometer(), seconds);
	}

	void suffer(Mishap mishap, double stillAir = 0.3)
	{
		using enum sim::PeltierTraits::Thermometer;
		sim::PeltierTraits &traits = peltier.traits;

		zero_ = mishap == Mishap::Zero;
		if (mishap == Mishap::Fan)
			traits.sinkConductance = stillAir;
		if (mishap == Mishap::Frozen)
			traits.thermometer = Stuck;
		if (mishap == Mishap::Lost)
			traits.thermometer = Lost;
		if (mishap == Mishap::Loose)
			traits.thermometer = Loose;
		if (mishap == Mishap::Swapped)
			traits.supply = -std::abs(traits.supply);
		if (mishap == Mishap::NoSupply)
			traits.supply = 0;
	}

	/* False if the state has not come after that time. */
	bool reaches(CoolerStatus::State state, double within)
	{
		for (const double end = now + within; now < end && status().state != state;)
			tick();
		return status().state == state;
	}

	sim::Peltier peltier;
	double interval = Regulator::kInterval;
	double grain = 1.0 / 16;
	double exposure = 30;
	double readout = 0;

	double now = 0;
	double hottestSink = 0;

private:
	void drive(double power) override { peltier.setDuty(power); }

	void runUntil(double time)
	{
		peltier.run(time - now);
		now = time;
	}

	std::optional<double> thermometer() const
	{
		const std::optional<double> exact = zero_ ? 0 : peltier.reading();
		return exact ? std::optional(std::round(*exact / grain) * grain) : std::nullopt;
	}

	double turn_ = 0;
	bool reading_ = false;
	bool zero_ = false;
};

/* An hour and a half, in which all is drawn from a seed. A set point may follow a failure. */
class Night
{
public:
	explicit Night(unsigned seed) : random_(seed), bench_(makeBench())
	{
		/* A DS18B20 takes 0.75 s to answer. */
		bench_.interval = chance(0.5) ? 0.5 : 1.25;
		mishap = chance(0.25) ? Mishap::None : Mishap(1 + int(between(0, 7)));
		onset_ = chance(0.1) ? 0 : between(0, 3600);
		stillAir_ = between(0.2, 0.6);
		drift_ = chance(0.3) ? 0 : between(-5, 5) / 3600;

		while (bench_.now < 5400) {
			act();
			bench_.tick();
			watch();
		}
		hottestSink = bench_.hottestSink;
	}

	Mishap mishap;
	double hottestSink = 0;
	double longestLie = 0;	 /* steady, and more than 0.5 K from the set point */
	double longestBlind = 0; /* regulating by a reading that is dead */
	std::string falseAlarm;

private:
	/* Not by the standard's distributions, which differ between libraries. */
	double between(double low, double high)
	{
		return low + (high - low) * double(random_()) / 0x1p32;
	}
	double spread(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
	bool chance(double share) { return between(0, 1) < share; }
	bool struck() const { return mishap != Mishap::None && bench_.now >= onset_; }

	Bench makeBench()
	{
		const CoolerSpec spec = { .maxPower = chance(0.6) ? 1 : between(0.3, 1),
					  .ramp = spread(0.5, 60) / 60,
					  .band = between(4, 12),
					  .integralTime = between(20, 90),
					  .pauseInReadout = chance(0.7) };
		return { spec,
			 { .supply = chance(0.85) ? between(11.4, 12.6) : between(5, 9),
			   .leak = between(0.04, 0.15),
			   .sinkConductance = between(2, 4),
			   .fingerCapacity = between(25, 90),
			   .sinkCapacity = between(150, 400),
			   .thermometerLag = between(2, 8),
			   .ambient = between(-5, 35) } };
	}

	void act()
	{
		double &air = bench_.peltier.traits.ambient;
		air = std::min(air + drift_ * bench_.interval, 38.0);
		if (struck())
			bench_.suffer(mishap, stillAir_);
		if (bench_.now < nextAct_)
			return;

		const bool first = nextAct_ == 0;
		nextAct_ = bench_.now + spread(20, 6000);
		if (first || chance(0.4)) {
			const double setPoint = std::clamp(air - between(-3, 60), kColdestSetPoint,
							   kWarmestSetPoint);
			bench_.hold(chance(0.5) ? std::round(setPoint) : setPoint);
		} else if (chance(0.1)) {
			bench_.hold({});
		} else if (chance(0.1)) {
			bench_.hang(spread(5, 100));
			blind_ = 0;
		}
		if (first || chance(0.5)) {
			bench_.exposure = spread(1, 300);
			bench_.readout = chance(0.2) ? 0 : spread(0.05, 15);
		}
	}

	void watch()
	{
		const CoolerStatus status = bench_.status();
		if (status.state == CoolerStatus::State::Failed && !struck() && falseAlarm.empty())
			falseAlarm = status.fault;

		const double error = bench_.peltier.temperature() - status.setPoint.value_or(0);
		const bool lies =
			status.state == CoolerStatus::State::Steady && std::abs(error) > 0.5;
		lie_ = lies ? lie_ + bench_.interval : 0;
		longestLie = std::max(longestLie, lie_);

		const bool dead = mishap == Mishap::Frozen || mishap == Mishap::Zero ||
				  mishap == Mishap::Lost;
		blind_ = struck() && dead && status.setPoint ? blind_ + bench_.interval : 0;
		longestBlind = std::max(longestBlind, blind_);
	}

	std::mt19937 random_;
	Bench bench_;
	double onset_ = 0;
	double stillAir_ = 0;
	double drift_ = 0;
	double nextAct_ = 0;
	double lie_ = 0;
	double blind_ = 0;
};

TEST(Guards, HoldInAThousandNights)
{
	double hottest = 0;
	double longestLie = 0;
	double longestBlind = 0;

	for (unsigned seed = 0; seed < 1000; seed++) {
		const Night night(seed);
		SCOPED_TRACE(testing::Message()
			     << "seed " << seed << ", mishap " << int(night.mishap));
		EXPECT_LT(night.hottestSink, 80);
		EXPECT_LE(night.longestLie, 120);
		EXPECT_LE(night.longestBlind, 270);
		EXPECT_EQ(night.falseAlarm, "");

		hottest = std::max(hottest, night.hottestSink);
		longestLie = std::max(longestLie, night.longestLie);
		longestBlind = std::max(longestBlind, night.longestBlind);
	}

	std::cout << "heat sink " << hottest << " C, wrongly steady " << longestLie
		  << " s, dead reading " << longestBlind << " s\n";
}

TEST(Guards, SeeEachFaultBetweenPauses)
{
	for (const Mishap mishap : { Mishap::Fan, Mishap::Frozen, Mishap::Zero, Mishap::Loose,
				     Mishap::Swapped, Mishap::NoSupply }) {
		for (const double readout : { 0.0, 0.2, 1.0, 3.0, 10.0 }) {
			SCOPED_TRACE(testing::Message() << int(mishap) << ", " << readout << " s");
			Bench bench({ .pauseInReadout = true }, {});
			bench.readout = readout;
			bench.hold(-10);
			ASSERT_FALSE(bench.reaches(CoolerStatus::State::Failed, 1200));

			bench.suffer(mishap);
			EXPECT_TRUE(bench.reaches(CoolerStatus::State::Failed,
						  mishap == Mishap::Fan ? 1800 : 150));
			EXPECT_EQ(bench.peltier.duty(), 0);
			EXPECT_LT(bench.hottestSink, 80);
		}
	}
}

TEST(Guards, LeaveACoarseThermometerSteady)
{
	for (const double grain : { 0.125, 0.25, 0.5 }) {
		Bench bench({}, {});
		bench.grain = grain;
		bench.hold(-10);
		ASSERT_FALSE(bench.reaches(CoolerStatus::State::Failed, 1200));

		EXPECT_EQ(bench.status().state, CoolerStatus::State::Steady) << grain;
		EXPECT_FALSE(bench.reaches(CoolerStatus::State::Settling, 3600)) << grain;
	}
}

} /* namespace */

} /* namespace interline::test */
