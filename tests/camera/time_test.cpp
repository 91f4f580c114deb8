/* SPDX-License-Identifier: MIT */
/* Time stamps and dates. */

#include <random>

#include <gtest/gtest.h>

#include "base/date.h"
#include "base/time.h"
#include "camera/source/clock_fit.h"
#include "camera/still_series.h"
#include "formats/image_file.h"
#include "formats/ser.h"
#include "tests/camera/fixtures.h"
#include "tests/support/files.h"

namespace interline::test {
namespace {

using namespace std::chrono_literals;

constexpr double kHertz = 14.318e6;
constexpr double kFramePeriod = 1 / 7.5;

/* Half its readings are held up, by as much as 11 ms. The quickest take 100 us. */
class BusyHost
{
public:
	explicit BusyHost(unsigned seed) : dice_(seed) {}

	/* Returns the error of the stamp, in seconds. */
	double frame(double drift)
	{
		const uint64_t exposed = clock;
		const double truth = now;
		for (unsigned i = 0; i < (fit.young() ? 16 : 2); i++) {
			const double step = kFramePeriod / (fit.young() ? 16 : 2);
			clock += std::llround(step * kHertz);
			now += std::llround(step * kHertz) / kHertz / (1 + drift);
			fit.add(clock & kMask, toDuration(now - delay()),
				toDuration(now + delay()));
		}
		return toSeconds(fit.stamp(exposed & kMask)) - truth;
	}

	ClockFit fit{ kHertz };
	uint64_t clock = kMask - uint64_t(100 * kHertz); /* it wraps on the way */
	double now = 1e6;

private:
	static constexpr uint64_t kMask = (uint64_t{ 1 } << fpga::kClockBits) - 1;

	double delay() { return 100e-6 + dice_() % 1000 * (dice_() % 2 ? 11e-6 : 0.1e-6); }

	std::mt19937 dice_;
};

TEST(Stamps, FollowADriftingOscillatorAndNotTheLoad)
{
	double worstInterval = 0;
	double worstError = 0;
	double worstSettled = 0;

	for (unsigned seed = 1; seed <= 20; seed++) {
		BusyHost host(seed);
		double last = host.frame(0);

		/* For ten minutes. It is out by up to 100 ppm, and wanders by 10 more. */
		for (unsigned i = 0; i < 4500; i++) {
			const double drift =
				(seed % 5 * 50.0 - 100 + 10 * std::sin(i / 700.0)) * 1e-6;
			const double error = host.frame(drift);
			worstInterval = std::max(worstInterval, std::abs(error - last));
			worstError = std::max(worstError, std::abs(error));
			if (i > 450)
				worstSettled = std::max(worstSettled, std::abs(error));
			last = error;
		}
	}

	fmt::print("intervals {:.1f} us, stamps {:.0f} us, after a minute {:.0f} us\n",
		   worstInterval * 1e6, worstError * 1e6, worstSettled * 1e6);
	EXPECT_LT(worstInterval, 20e-6);
	EXPECT_LT(worstError, 500e-6);
	EXPECT_LT(worstSettled, 250e-6);
}

TEST(Stamps, FindTheHostsClockAgainAfterAJump)
{
	BusyHost host(1);
	const auto settles = [&] {
		for (unsigned i = 0; i < 3; i++)
			host.frame(0);
		for (unsigned i = 0; i < 100; i++)
			ASSERT_NEAR(host.frame(0), 0, 500e-6) << i;
	};

	settles();
	host.now += 0.2;
	settles();
	host.clock = 0;
	settles();
	host.clock += 0.01 * kHertz;
	settles();
}

/* By the FPGA's count alone, they would end 6 ms out. */
TEST(Stamps, KeepToTheHostsClockOnABoardThatRunsFast)
{
	sim::BoardOptions options = quietOptions(tinySensor());
	options.oscillatorError = 100e-6;
	TestBoard bench(tinySensor(), options);
	const double latency = bench.source.compile(bench.mode).program.triggerLatency / kHertz;

	bench.start({ .exposure = 0.001, .trigger = Trigger::Rising });
	bench.simulator.sleep(10ms);
	const auto began = bench.simulator.now();
	bench.simulator.setTriggerPeriod(1s);
	bench.simulator.sleep(1us);

	for (unsigned second = 1; second <= 60; second++) {
		const RawFrame &frame = bench.current();
		ASSERT_NEAR(toSeconds(frame.timestamp - began), second + latency + frame.exposure,
			    second < 20 ? 300e-6 : 1e-6);
	}
}

TEST(Dates, HaveMicroseconds)
{
	EXPECT_EQ(isoDate(std::chrono::sys_days(std::chrono::year(2026) / 2 / 3) + 1s + 4'999ns),
		  "2026-02-03T00:00:01.000004");
}

TEST(Dates, OutlastAFitsOrSerFile)
{
	const TempDir dir;
	formats::Raster frame(4, 4, 1, 65535);
	frame.metadata = { .date = "2026-02-03T04:05:06.123457",
			   .frame = 4'000'000'000,
			   .ours = true };

	writeFile(dir / "a.fits", formats::encodeImage(frame, formats::FileType::Fits));
	const formats::Metadata still = formats::readImage(dir / "a.fits").metadata;
	EXPECT_EQ(still.date, frame.metadata.date);
	EXPECT_EQ(still.frame, frame.metadata.frame);

	formats::OutputFile file(dir / "a.ser");
	formats::SerWriter writer(file);
	writer.add(frame);
	writer.finish(1);
	file.commit();
	EXPECT_EQ(formats::SerReader({ dir / "a.ser", 1 << 20 }).next().value().metadata.date,
		  frame.metadata.date);
}

TEST(Dates, FollowAStepOfTheWallClockAndNothingElse)
{
	std::chrono::nanoseconds step = 1000h;
	std::chrono::nanoseconds noise{};
	WallClock wall([&] { return WallClock::Time(monotonicNow() + step + noise); });

	const WallClock::Time first = wall.at(1s);
	EXPECT_LT(abs(first.time_since_epoch() - 1000h - 1s), 1ms);
	noise = 20us;
	EXPECT_EQ(wall.at(2s) - first, 1s);

	step -= 1h;
	EXPECT_LT(abs(wall.at(3s) - first + 1h - 2s), 1ms);
}

TEST(Dates, OfASeriesKeepTheirIntervalsAndComeWithTheFramesNumber)
{
	TestBoard bench;
	StillSeries series(bench.source, bench.mode, "");
	const auto seconds = [](const Shot &shot) {
		return std::stod(shot.metadata.date.substr(17));
	};

	bench.start();
	const double first = seconds(series.shot(bench.current()));
	bench.current();
	const Shot third = series.shot(bench.current());

	EXPECT_NEAR(std::fmod(seconds(third) - first + 60, 60),
		    2 * bench.mode.frameClocks() / kHertz, 1.5e-6);
	EXPECT_EQ(third.metadata.frame, 2U);
}

} /* namespace */
} /* namespace interline::test */
