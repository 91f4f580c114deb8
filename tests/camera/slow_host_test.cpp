/* SPDX-License-Identifier: MIT */
/* A board whose stream leaves through a FIFO, under a host that cannot keep up. */

#include <gtest/gtest.h>

#include "camera/doctor/doctor.h"
#include "camera/ports/port_types.h"
#include "fpga/host/link/sequencer.h"
#include "fpga/host/program/line.h"
#include "fpga/host/program/program.h"
#include "sensor_db/database.h"
#include "tests/camera/fixtures.h"
#include "tests/sim/fpga/stalling_fifo.h"

namespace interline::test {

namespace {

using namespace std::chrono_literals;
using testing::IsSubstring;

/* The simulated board, with its camera bus left unread. */
class FifoBoard : public Board, public Ports, public StreamPort
{
public:
	/* `oscillator` is what the bitstream says of itself. */
	explicit FifoBoard(const Sensor &sensor, uint32_t oscillator = 0)
		: board_(sensor, options(sensor, oscillator)), spec_(board_.spec())
	{
		spec_.stream.type = &streamType("ftdi");
	}

	const BoardSpec &spec() const override { return spec_; }
	Ports &ports() override { return *this; }
	void connect() override {}
	void disconnect() noexcept override {}

	SpiBus &spi() override { return board_.ports().spi(); }
	GpioPort &gpio() override { return board_.ports().gpio(); }
	StreamPort &stream() override { return *this; }
	std::chrono::nanoseconds now() override { return board_.ports().now(); }
	void sleep(std::chrono::nanoseconds duration) override { board_.ports().sleep(duration); }

	void start(unsigned, unsigned) override { chip.received.clear(); }
	void stop() override {}
	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) override
	{
		for (; chip.received.empty() && timeout > 0ns; timeout -= 1ms)
			sleep(1ms);

		const size_t count =
			chip.received.copy(reinterpret_cast<char *>(buffer.data()), buffer.size());
		chip.received.erase(0, count);
		for (uint8_t &byte : buffer.first(count))
			byte |= looseWires;
		return count;
	}

	sim::Simulator &simulator() { return board_.simulator(); }

	StallingFifo chip;
	uint8_t looseWires = 0; /* the chip pulls them up */

private:
	sim::BoardOptions options(const Sensor &sensor, uint32_t oscillator)
	{
		sim::BoardOptions options = quietOptions(sensor);
		options.fpga = [link = sim::FifoLink{ &chip, sensor.device.pixelClock },
				oscillator](sim::FrontEnd &frontEnd) {
			return sim::makeFpgaModelWithFifo(frontEnd, link, oscillator);
		};
		return options;
	}

	SimulatedBoard board_;
	BoardSpec spec_;
};

class SlowHost : public testing::TestWithParam<bool>
{
protected:
	/* Most of a field, so that lines are read while it lasts. */
	void SetUp() override
	{
		exposure = 0.8 * reference.mode.frameClocks() / reference.mode.fields.size() /
			   sensor.device.pixelClock;
		source.start(reference.mode, { exposure });
	}

	double seconds(unsigned frames)
	{
		const auto began = next().timestamp;
		for (unsigned i = 1; i < frames; i++)
			next();
		return std::chrono::duration<double>(next().timestamp - began).count();
	}

	/* Each must be exposed as asked, and show what a host that keeps up gets for its header. */
	const RawFrame &next()
	{
		const RawFrame &frame = *nextCurrent(source, kNever);
		const double line = reference.mode.lineClocks / sensor.device.pixelClock;
		EXPECT_NEAR(frame.exposure, exposure, 0.02 * exposure + 2 * line);

		if (expected.empty()) {
			reference.start({ exposure });
			const RawFrame &model = reference.current();
			expected = reference.picture(model);
			for (double &level : expected)
				level /= model.exposure;
		}

		const std::vector<double> picture = reference.picture(frame);
		double error = 0;
		double sum = 0;
		for (size_t i = 0; i < picture.size(); i++) {
			error += std::abs(picture[i] / frame.exposure - expected[i]);
			sum += expected[i];
		}
		EXPECT_LT(error, 0.03 * sum) << "frame " << frame.sequence;
		return frame;
	}

	const Sensor &sensor = GetParam() ? tinyInterlacedSensor() : tinySensor();
	TestBoard reference{ sensor };
	std::shared_ptr<FifoBoard> board = std::make_shared<FifoBoard>(sensor);
	BoardSource source{ board, sensor };
	double exposure = 0;
	std::vector<double> expected;
};

TEST_P(SlowHost, MissesTriggersAndLeavesTheOthersExposuresExact)
{
	board->chip.rate = 200e3;
	source.apply({ .exposure = exposure, .trigger = Trigger::Rising });
	board->simulator().setTriggerPeriod(15ms);
	for (unsigned i = 0; i < 30; i++)
		EXPECT_NEAR(next().exposure, exposure, 1 / sensor.device.pixelClock);

	const Health health = source.health();
	EXPECT_GT(health.waits, 0U);
	EXPECT_GT(health.missedTriggers, 0U);
	EXPECT_EQ(health.drops + health.recoveries, 0U);
}

TEST_P(SlowHost, LowersTheFrameRateUntilItHasCaughtUp)
{
	const double fast = seconds(10);
	EXPECT_EQ(source.health().waits, 0U);

	board->chip.rate = 200e3;
	EXPECT_GT(seconds(20), 2 * 2 * fast);
	EXPECT_GT(source.health().waits, 20U);

	board->chip.rate = StallingFifo::kFullRate;
	for (const auto end = board->now() + 5500ms; board->now() < end;)
		source.next(kNever);
	EXPECT_NEAR(seconds(10), fast, 0.01 * fast);

	const Health health = source.health();
	EXPECT_LE(health.drops, 3U);
	EXPECT_EQ(health.streamErrors + health.recoveries, 0U);
}

TEST_P(SlowHost, StallsOfUpTo50MillisecondsGiveNoWrongFrame)
{
	board->chip.stallOneIn = 300;
	board->chip.longestStall = 50e-3;
	seconds(150);

	EXPECT_GT(source.health().waits, 5U);
	EXPECT_EQ(source.health().streamErrors + source.health().recoveries, 0U);
}

TEST_P(SlowHost, AFrameMayTakeSecondsButAWaitMustEnd)
{
	next();
	/* Each wait outlasts two looks at the FPGA's status. */
	board->chip.rate = 2e3;
	for (unsigned i = 0; i < 3; i++)
		EXPECT_EQ(source.next(kNever), Wait::Frame);
	EXPECT_EQ(source.health().recoveries, 0U);

	board->chip.stall(3600);
	while (source.next(kNever) == Wait::Frame) {
	}
	EXPECT_PRED_FORMAT2(IsSubstring, "no whole frame", source.health().lastFault);
}

INSTANTIATE_TEST_SUITE_P(Interlaced, SlowHost, testing::Bool());

/* The gateware waits just before a line's first sample, with the gates as they then stand. */
TEST(Waits, FindEveryModeAtRest)
{
	for (const std::string &name : sensorNames()) {
		const Sensor sensor = loadSensor(name);
		for (const Mode &mode : sensor.modes) {
			const fpga::Program program = fpga::compile(sensor, mode);
			fpga::Sequencer sequencer(program.code, program.shutter.plan(0).parameters);

			for (bool inLine = false; sequencer.frames() < 2; sequencer.advance()) {
				const uint32_t signals = sequencer.step().signals;
				if (!std::exchange(inLine, signals & fpga::signal::kSample) &&
				    inLine) {
					ASSERT_EQ(signals & (2 * fpga::signal::kDrain - 1),
						  fpga::restingSignals(sensor.device))
						<< name << " " << mode.name;
				}
			}
		}
	}
}

TEST(FifoWiring, TheDoctorNamesTheWireThatIsLoose)
{
	const auto board = std::make_shared<FifoBoard>(tinySensor());
	BoardSource source(board, tinySensor());
	const auto verdict = [&] {
		std::string text;
		const bool well = examine(source, false, kNever, [&](const Diagnosis &found) {
			text = found.text + ". " + found.cure;
		});
		return well ? "well" : text;
	};

	EXPECT_EQ(verdict(), "well");
	board->looseWires = 1U << 5;
	EXPECT_PRED_FORMAT2(IsSubstring,
			    "line 5 is always high. Check the wire from that bit of "
			    "fifo_data",
			    verdict());
	board->chip.stall(3600);
	EXPECT_PRED_FORMAT2(IsSubstring, "TXE#", verdict());
}

TEST(Bitstream, ForAnotherClockIsRefusedWithBothFigures)
{
	BoardSource source(std::make_shared<FifoBoard>(tinySensor(), 57'000'000), tinySensor());

	EXPECT_FALSE(source.probe());
	EXPECT_PRED_FORMAT2(IsSubstring, "57 MHz, and the board file says 57.272 MHz",
			    source.health().lastFault);
}

} /* namespace */

} /* namespace interline::test */
