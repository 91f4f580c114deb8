/* SPDX-License-Identifier: MIT */
/* The simulated board objects to what a real one would. */

#include <cmath>

#include <gmock/gmock.h>

#include "base/robust.h"
#include "camera/board/converter.h"
#include "camera/tuning/trial.h"
#include "sensor_db/database.h"
#include "sim/board/converter.h"
#include "tests/camera/fixtures.h"

namespace interline::test {

namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/* What a gateware with no clock shape gave every front end. */
constexpr sim::ConverterClocks kUnshaped = { 0b00001100, 0b11000000, 0b11110000, 1 / (8 * 6.75e6) };

TEST(StrictConverter, TheUnshapedClockBreaksThreeRulesOfTheAd9826)
{
	EXPECT_THAT(sim::Converter::create({ ConverterType::Ad9826 })->clocked(kUnshaped).breaches,
		    ElementsAre(HasSubstr("CDSCLK1 must fall while ADCCLK is low"),
				HasSubstr("tC2ADR"),
				HasSubstr("tC2ADF, from CDSCLK2's fall to ADCCLK's, is 0 ns")));
}

TEST(StrictConverter, TheAd9945NeedsItsStrobesActiveLow)
{
	EXPECT_THAT(sim::Converter::create({ ConverterType::Ad9945 })->clocked(kUnshaped).breaches,
		    ElementsAre(HasSubstr("active low")));
}

TEST(StrictConverter, APlainAdcNeedsTwoClocksThatAreWideEnough)
{
	const auto breaches = [](uint8_t clock) {
		return sim::Converter::create({ .maxRate = 25e6 })
			->clocked({ 0, 0, clock, 10e-9 })
			.breaches;
	};

	EXPECT_THAT(breaches(0b00110011), ElementsAre());
	EXPECT_THAT(breaches(0b00010011), ElementsAre(HasSubstr("high time is 10 ns")));
	EXPECT_THAT(breaches(0b11110000), ElementsAre(HasSubstr("rise twice")));
}

TEST(StrictConverterDeathTest, ABreachEndsTheProgram)
{
	TestBoard bench(tinySensor(), { .converter = { ConverterType::Ad9826 } });
	EXPECT_DEATH((bench.start(), bench.current()), "wrongly clocked: AD9826: tPRB");
}

/* The signal of a white lamp, and the noise of black. */
std::pair<double, double> sampledAt(double reference, double video,
				    const sim::Delays &delays = sim::BoardOptions().delays)
{
	const Sensor &sensor = tinyInterlacedSensor();
	const auto board = std::make_shared<SimulatedBoard>(
		sensor,
		sim::BoardOptions{ .scene = sim::Scene::uniform(255, 255, 255), .delays = delays });
	const double eighth = 1 / (8 * sensor.device.pixelClock);
	board->editSpec().timing.edges = {
		{ fpga::Pin::SampleReset, { (reference - 1) * eighth, reference * eighth } },
		{ fpga::Pin::SampleVideo, { (video - 1) * eighth, video * eighth } }
	};

	BoardSource source(board, sensor);
	source.start(sensor.modes[0], { 0.002 });
	const TrialFrame frame(frameLayout(sensor, sensor.modes[0]), source.info().format,
			       *nextCurrent(source, kNever));
	return { frame.line({ 0, 6 })[0], frame.rearBlack().noise };
}

TEST(StrictSensor, ABadlyPlacedStrobeCostsSignalOrAddsNoise)
{
	const auto [signal, noise] = sampledAt(4, 8);
	const sim::Delays slow = { .settling = 0.15 };
	const sim::Delays late = { .buffer = 0.375, .settling = 0.02 };

	EXPECT_NEAR(sampledAt(6, 8).first, 0, 0.01 * signal) << "both on the video level";
	EXPECT_GT(sampledAt(2, 8).second, 2 * noise) << "the reference on the reset pulse";
	EXPECT_NEAR(sampledAt(4, 6, slow).first / signal, 1 - std::exp(-2 / 8.0 / 0.15), 0.15)
		<< "not yet settled";
	EXPECT_NEAR(sampledAt(7, 11, late).first / signal, 1, 0.01);
	EXPECT_GT(sampledAt(4, 8, late).second, 2 * noise);
}

/* A board whose clamp is connected only in the lines that are sampled. */
class ClampOnlyWhileSampling : public sim::FrontEnd
{
public:
	explicit ClampOnlyWhileSampling(sim::FrontEnd &next) : next_(next) {}

	void drive(const sim::Pins &pins, uint32_t clocks, const sim::BusProbe &probe) override
	{
		sim::Pins cut = pins;
		cut.clamp = pins.clamp && !probe.codes.empty();
		next_.drive(cut, clocks, probe);
	}

	void serialWord(uint32_t word, unsigned bits) override { next_.serialWord(word, bits); }

private:
	sim::FrontEnd &next_;
};

/* The reference level in the first lit line. */
double blackOf(const sim::BoardOptions &options, double exposure, int lateColumns = 0)
{
	const Sensor sensor = loadSensor("icx077ak");
	Device device = sensor.device;
	device.columns.dummy += lateColumns;
	BoardSource source(std::make_shared<SimulatedBoard>(sensor, options, device), sensor);
	source.start(sensor.modes[0], { exposure });

	const pipeline::Field &field = nextCurrent(source, kNever)->fields[0];
	std::vector<float> levels;
	for (size_t x = 0; x < field.stride; x += 2)
		levels.push_back(field.samples[(lateColumns ? 100 : 7) * field.stride + x]);
	return mean(levels);
}

TEST(Clamp, HoldsThroughALongExposureAndDroopsWhereItIsAbsent)
{
	sim::BoardOptions options = { .light = sim::Light{ .level = 0 } };
	const double black = blackOf(options, 0.001);
	EXPECT_NEAR(blackOf(options, 3), black, 20);

	std::optional<ClampOnlyWhileSampling> cut;
	options.fpga = [&](sim::FrontEnd &frontEnd) {
		return sim::makeFpgaModel(cut.emplace(frontEnd));
	};
	EXPECT_LT(blackOf(options, 3), black / 4);
}

TEST(Clamp, KeepsAMarginInsideTheOpticalBlack)
{
	const sim::BoardOptions options = { .scene = sim::Scene::uniform(255, 255, 255) };
	const double black = blackOf(options, 0.004);

	EXPECT_NEAR(blackOf(options, 0.004, 4), black, 20);
	EXPECT_LT(blackOf(options, 0.004, 5), black - 500);
}

} /* namespace */

} /* namespace interline::test */
