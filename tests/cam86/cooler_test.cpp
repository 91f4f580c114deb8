/* SPDX-License-Identifier: MIT */
/* The cam86's own cooler, with our ramp and guards around it. */

#include <random>

#include "tests/cam86/rig.h"
#include "tests/support/refusal.h"

namespace interline::test {

using namespace std::chrono_literals;
using testing::IsSubstring;

namespace {

using CoolerState = CoolerStatus::State;
using Thermometer = sim::PeltierTraits::Thermometer;

class Cam86Cooler : public testing::TestWithParam<Firmware>
{
protected:
	void coolTo(double celsius)
	{
		cooler.hold(celsius);
		ASSERT_TRUE(waitUntilSteady(cooler, kNever));
	}

	/* The minutes that it took, or a very large number. */
	double minutesUntil(CoolerState state)
	{
		const double start = rig.seconds();
		while (cooler.status().state != state && rig.seconds() - start < 3600)
			cooler.wait(1s);
		return cooler.status().state == state ? (rig.seconds() - start) / 60 : HUGE_VAL;
	}

	double powerLater() const
	{
		rig.camera->sleep(10s);
		return rig.camera->coolerPower();
	}

	Rig rig{ GetParam() };
	Cooler &cooler = *rig.source->cooler();
};

INSTANTIATE_TEST_SUITE_P(, Cam86Cooler, kFirmwares, firmwareName);

TEST_P(Cam86Cooler, RampsDownHoldsAndRampsUp)
{
	EXPECT_NEAR(cooler.status().temperature.value_or(0), 25, 0.2);

	double fastest = 0, then = rig.seconds(), before = 25;
	rig.chip->onSleep = [&] {
		if (rig.seconds() - then < 120)
			return;
		const double now = rig.camera->temperature();
		fastest = std::max(fastest, std::abs(now - std::exchange(before, now)) / 2);
		then = rig.seconds();
	};

	coolTo(-10);
	for (unsigned minute = 0; minute < 10; minute++) {
		ASSERT_NEAR(rig.camera->temperature(), -10, 1) << minute;
		cooler.wait(1min);
	}
	const CoolerStatus status = cooler.status();
	EXPECT_EQ(status.state, CoolerState::Steady);
	EXPECT_NEAR(status.power, rig.camera->coolerPower(), 0.05);

	cooler.hold({});
	EXPECT_EQ(cooler.status().state, CoolerState::Warming);
	EXPECT_LT(minutesUntil(CoolerState::Off), 15);
	EXPECT_GT(rig.camera->temperature(), 10);
	EXPECT_EQ(powerLater(), 0);
	/* A loop that only integrates lags and then catches up. A Cam87's begins at 76 %. */
	EXPECT_LT(fastest, GetParam() == Firmware::Cam87 ? 10 : 8);
}

TEST_P(Cam86Cooler, HoldsThroughFramesThatStopIt)
{
	coolTo(0);
	rig.start({ .window = Area{ 0, 0, 8, 8 } }, { 0.9 });
	for (const double start = rig.seconds(); rig.seconds() - start < 600;) {
		rig.take();
		ASSERT_LT(rig.camera->temperature(), 5);
	}
	EXPECT_NEAR(cooler.status().temperature.value_or(99), rig.camera->temperature(), 1);
	EXPECT_NEAR(rig.camera->temperature(), 0, 1.5);
}

TEST_P(Cam86Cooler, ComesBackAfterAPulledCable)
{
	coolTo(0);
	rig.start(kStrip);
	rig.camera->unplug(100, 10s);
	rig.take();
	rig.source->stop();

	EXPECT_LT(minutesUntil(CoolerState::Steady), 30);
	EXPECT_NEAR(rig.camera->temperature(), 0, 0.7);
}

TEST_P(Cam86Cooler, IsOffWhileNobodyWatches)
{
	cooler.hold(0);
	cooler.wait(10min);
	EXPECT_GT(rig.camera->coolerPower(), 0.1);
	rig.source->suspend(true);
	EXPECT_EQ(powerLater(), 0);

	rig.source->suspend(false);
	cooler.wait(10min);
	EXPECT_LT(rig.camera->temperature(), 10);

	/* Even amid a frame, when a cam86 does not listen. */
	Cancel cancel = false;
	rig.start({ .window = Area{ 0, 0, 3000, 200 } });
	rig.chip->onBytes = [&](auto, size_t offset) { cancel = offset > 0; };
	EXPECT_EQ(rig.source->next(cancel), Wait::Cancelled);
	rig.source.reset();
	EXPECT_EQ(powerLater(), 0);
}

TEST_P(Cam86Cooler, ASetPointOutOfReachIsNoFaultAndLeavesNoTrace)
{
	EXPECT_PRED_FORMAT2(IsSubstring, "from -50 C", refusal([&] { cooler.hold(-55); }));

	cooler.hold(-50);
	EXPECT_PRED_FORMAT2(IsSubstring, "cannot hold that temperature",
			    refusal<std::runtime_error>([&] { waitUntilSteady(cooler, kNever); }));
	cooler.wait(1h);
	EXPECT_GT(cooler.status().power, 0.85) << cooler.status().text();

	cooler.hold(-5);
	EXPECT_LT(minutesUntil(CoolerState::Steady), 30);
}

TEST_P(Cam86Cooler, AnyFaultAtAnyTimeCutsThePower)
{
	const std::array<sim::PeltierTraits, 6> faults = { {
		{},
		{ .sinkConductance = 0.3 },
		{ .supply = -12 },
		{ .thermometer = Thermometer::Lost },
		{ .thermometer = Thermometer::Stuck },
		{ .thermometer = Thermometer::Loose },
	} };
	std::mt19937 random(1 + size_t(GetParam()));

	for (size_t run = 0; run < 3 * faults.size(); run++) {
		Rig faulty(GetParam());
		Cooler &its = *faulty.source->cooler();
		const size_t fault = run % faults.size();
		const double setPoint = 15.0 - random() % 36;
		const std::chrono::seconds onset(random() % 1200);
		SCOPED_TRACE(testing::Message() << "fault " << fault << " after " << onset.count()
						<< " s, towards " << setPoint);
		its.hold(setPoint);
		its.wait(onset);
		faulty.camera->setPeltier(faults[fault]);

		double sink = 0, sensor = 0;
		bool upset = false;
		while (faulty.seconds() < 5000 && its.status().state != CoolerState::Failed) {
			its.wait(5s);
			/* A nudge must not upset a sound run. */
			upset |= !fault && faulty.seconds() > 3000 &&
				 its.status().state != CoolerState::Steady;
			sink = std::max(sink, faulty.camera->sinkTemperature());
			sensor = std::max(sensor, faulty.camera->temperature());
		}
		EXPECT_FALSE(upset);
		EXPECT_LT(sink, 90);
		EXPECT_LT(sensor, 50);
		EXPECT_EQ(its.status().state, fault ? CoolerState::Failed : CoolerState::Steady);

		faulty.camera->sleep(10s);
		EXPECT_EQ(faulty.camera->coolerPower() == 0, fault != 0);
	}
}

} /* namespace */

} /* namespace interline::test */
