/* SPDX-License-Identifier: MIT */
/* Streams from a simulated board on virtual time, with the test in the kernel's place. */

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <cstring>
#include <deque>
#include <random>

#include <gtest/gtest.h>

#include "daemon/shim/shim.h"
#include "sensor_db/database.h"
#include "tests/camera/fixtures.h"
#include "tests/support/child.h"

namespace interline::test {

namespace {

using namespace std::chrono_literals;

/* Frames of the same settings are the same. */
sim::BoardOptions steady(const Sensor &sensor)
{
	sim::BoardOptions options = quietOptions(sensor);
	options.traits->fieldFlicker = 0;
	return options;
}

/* A camera and its shim, as the module sees them. */
class Served
{
public:
	struct Buffer {
		interline_done done;
		std::vector<uint8_t> bytes;
	};

	explicit Served(const Sensor &sensor = tinySensor()) : board(sensor, steady(sensor))
	{
		const auto attach = [this](const interline_description &told, size_t largest) {
			description = told;
			window_.resize(largest);
			std::ranges::transform(told.ranges, state.controls, &interline_range::def);
			state.crop = { 0, 0, told.pixel_array.width, told.pixel_array.height };
			return std::make_unique<Module>(*this);
		};
		shim_.emplace(camera, modes_, ShimOptions{ .name = "test", .attach = attach });
	}

	void tell() { shim_->dispatch(); }
	void set(interline_control control, int64_t value)
	{
		state.controls[control] = value;
		tell();
	}
	void expose(unsigned microseconds)
	{
		state.controls[INTERLINE_CTRL_EXPOSURE_AUTO] = V4L2_EXPOSURE_MANUAL;
		set(INTERLINE_CTRL_EXPOSURE_US, microseconds);
	}

	/* The first offer of the first mode that fits. */
	unsigned find(uint32_t fourcc, unsigned binning = 1) const
	{
		for (unsigned i = 0; i < description.num_offers; i++)
			if (description.offers[i].pixelformat == fourcc &&
			    description.binnings[i] == binning)
				return i;
		throw std::runtime_error("there is no such offer");
	}

	/* The application has that many buffers, and queues none again by itself. */
	void start(unsigned offer, unsigned buffers)
	{
		{
			const std::scoped_lock lock(mutex_);
			state.stream = ++streams_;
			state.offer = offer;
			queued_ = buffers;
			filled_.clear();
			missed = 0;
		}
		tell();
	}
	void stop()
	{
		state.stream = 0;
		tell();
	}

	Buffer next()
	{
		std::unique_lock lock(mutex_);
		if (!changed_.wait_for(lock, kPatience,
				       [&] { return !filled_.empty() || failed_; }) ||
		    failed_)
			throw std::runtime_error("no frame came");
		Buffer buffer = std::move(filled_.front());
		filled_.pop_front();
		return buffer;
	}
	/* In a buffer that is queued only now. */
	Buffer fresh()
	{
		{
			const std::scoped_lock lock(mutex_);
			queued_++;
		}
		return next();
	}
	Buffer triggered()
	{
		set(INTERLINE_CTRL_SOFTWARE_TRIGGER, 1);
		return next();
	}
	size_t filled()
	{
		const std::scoped_lock lock(mutex_);
		return filled_.size();
	}
	bool reaches(Health::State wanted)
	{
		return eventually([&] { return camera.health().state == wanted; });
	}

	TestBoard board;
	Camera camera{ board.source };
	interline_description description{};
	interline_state state{ .changed = 1 };
	std::atomic<uint64_t> missed = 0;

private:
	class Module : public shim::Endpoint
	{
	public:
		explicit Module(Served &served) : served_(served) {}

		int fd() const override { return -1; }
		unsigned node() const override { return 0; }
		uint8_t *window() override { return served_.window_.data(); }
		void rested() noexcept override {}
		void missed(interline_missed more) noexcept override
		{
			served_.missed += more.count;
		}

		interline_state state() override
		{
			const interline_state now = served_.state;
			served_.state.controls[INTERLINE_CTRL_SOFTWARE_TRIGGER] = 0;
			return now;
		}
		std::optional<interline_take> take(uint32_t stream) noexcept override
		{
			const std::scoped_lock lock(served_.mutex_);
			if (stream != served_.streams_ || !served_.queued_)
				return std::nullopt;
			return interline_take{ stream };
		}
		void done(interline_done frame) noexcept override
		{
			const std::scoped_lock lock(served_.mutex_);
			if (frame.stream != served_.streams_)
				return;
			served_.queued_--;
			served_.filled_.push_back({ frame, served_.window_ });
			served_.changed_.notify_one();
		}
		void fail(uint32_t) noexcept override
		{
			const std::scoped_lock lock(served_.mutex_);
			served_.failed_ = true;
			served_.changed_.notify_one();
		}

	private:
		Served &served_;
	};

	const std::vector<ModeInfo> modes_ = shim::listModes(board.source);
	std::vector<uint8_t> window_;
	std::mutex mutex_;
	std::condition_variable changed_;
	uint32_t streams_ = 0;
	unsigned queued_ = 0;
	std::deque<Buffer> filled_;
	bool failed_ = false;
	std::optional<Shim> shim_;
};

double secondsBetween(const Served::Buffer &first, const Served::Buffer &second)
{
	return int64_t(second.done.timestamp_ns - first.done.timestamp_ns) * 1e-9;
}

TEST(Stream, StampsPicturesAtTheRateThatItStates)
{
	for (const Sensor *sensor : { &tinySensor(), &tinyInterlacedSensor() }) {
		Served served(*sensor);
		served.expose(1000);
		/* Of an interlaced sensor, the second has the rate of the fields. */
		for (const unsigned offer : { 0, 1 }) {
			const v4l2_fract stated = served.description.offers[offer].interval;
			served.start(offer, 8);
			Served::Buffer last = served.next();
			for (unsigned i = 1; i < 8; i++) {
				const Served::Buffer buffer = served.next();
				EXPECT_NEAR(secondsBetween(last, buffer) * stated.denominator /
						    stated.numerator,
					    1, 0.002);
				last = buffer;
			}
		}
	}
}

TEST(Stream, GivesBothFieldsOfATriggeredFrameFromItsOwnStampOn)
{
	Served served(tinyInterlacedSensor());
	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	served.expose(20000);
	served.start(1, 4);
	const Served::Buffer first = served.triggered();
	const Served::Buffer second = served.next();

	EXPECT_EQ(first.done.timestamp_ns, uint64_t(served.camera.frame().timestamp.count()));
	EXPECT_EQ(second.done.dropped, 0U);

	const double clock = tinyInterlacedSensor().device.pixelClock;
	const fpga::Shutter shutter =
		served.board.source.compile(served.board.mode, {}).program.shutter;
	EXPECT_NEAR(secondsBetween(first, second),
		    shutter.plan(0.02 * clock, true).frameClocks / clock / 2, 2e-4);
}

TEST(Stream, SpacesTheFieldsOfALongExposureEvenly)
{
	Served served(tinyInterlacedSensor());
	served.expose(20000);
	served.start(1, 3);
	const Served::Buffer first = served.next();
	const Served::Buffer second = served.next();
	EXPECT_NEAR(secondsBetween(first, second), secondsBetween(second, served.next()), 2e-4);
}

TEST(Stream, KeepsAPressThatComesBeforeThePowerAndSpendsNoFrameOnSettling)
{
	Served served;
	served.state.controls[INTERLINE_CTRL_TRIGGER_MODE] = INTERLINE_TRIGGER_SOFTWARE;
	served.state.controls[INTERLINE_CTRL_SOFTWARE_TRIGGER] = 1;
	served.start(0, 4);
	served.next();
	EXPECT_EQ(served.camera.health().frames, 1U);

	served.stop();
	EXPECT_TRUE(served.reaches(Health::State::Idle)) << "it waited for a trigger";
}

TEST(Stream, AnswersEachPressWithAFrameOrCountsItAsMissed)
{
	Served served;
	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	std::mt19937 random(1);

	/* The second stream's count leaves out the first's. */
	for (unsigned stream = 0; stream < 2; stream++) {
		served.start(0, 1000);
		uint64_t presses = 0;
		for (unsigned round = 0; round < 20; round++) {
			const unsigned more = random() % 6;
			presses += more;
			served.set(INTERLINE_CTRL_SOFTWARE_TRIGGER, more);
			served.expose(100 + random() % 2000);
		}
		eventually([&] {
			served.tell();
			return served.filled() + served.missed >= presses;
		});
		EXPECT_EQ(served.filled() + served.missed, presses);
		EXPECT_GT(served.filled(), 0U);
	}
}

TEST(Stream, FollowsEitherEdgeAndThenRunsFreeAgain)
{
	Served served;
	served.board.simulator.setTriggerPeriod(50ms);
	served.expose(1000);

	/* The input's pulses last 1 ms. */
	std::vector<double> phases;
	for (const int edge : { INTERLINE_TRIGGER_RISING, INTERLINE_TRIGGER_FALLING }) {
		served.set(INTERLINE_CTRL_TRIGGER_MODE, edge);
		served.start(0, 2);
		const Served::Buffer first = served.next();
		EXPECT_NEAR(secondsBetween(first, served.next()), 0.05, 1e-4);
		phases.push_back(first.done.timestamp_ns % 50'000'000 * 1e-9);
	}
	EXPECT_NEAR(std::remainder(phases[1] - phases[0], 0.05), 0.001, 1e-4);

	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	served.start(0, 1);
	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_NONE);
	served.next();
}

TEST(Stream, ExposesAutomaticallyFromOneTriggeredFrameToTheNext)
{
	Served served;
	const auto brightness = [](const Served::Buffer &buffer) {
		const interline_frame_settings &used = buffer.done.settings;
		return used.exposure_ns * std::pow(10, used.gain / 2000.0);
	};
	served.start(0, 30);
	double settled = 0;
	for (unsigned i = 0; i < 30; i++)
		settled = brightness(served.next());

	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	served.set(INTERLINE_CTRL_EXPOSURE_BIAS, 0);
	served.start(0, 30);
	double darker = 0;
	for (unsigned i = 0; i < 12; i++)
		darker = brightness(served.triggered());
	EXPECT_NEAR(darker / settled, 0.25, 0.05);
	served.tell();
	EXPECT_EQ(served.missed, 0U);
}

TEST(Stream, AnswersAPressThatCameDuringSleep)
{
	Served served;
	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	served.start(0, 4);
	served.triggered();

	served.board.source.suspend(true);
	served.set(INTERLINE_CTRL_SOFTWARE_TRIGGER, 1);
	served.board.source.suspend(false);
	served.next();
	EXPECT_EQ(served.camera.health().frames, 2U);
}

TEST(Stream, AnswersTheWhiteBalanceButtonWithValuesThatMakeThePictureGrey)
{
	Served served;
	served.board.board->surroundings()->setLighting(Lighting{ .kelvin = 2800 });
	served.set(INTERLINE_CTRL_AUTO_WHITE_BALANCE, 0);
	served.start(served.find(V4L2_PIX_FMT_RGB24), 0);
	const auto redness = [&] {
		served.fresh();
		const Served::Buffer buffer = served.fresh();
		const uint8_t *pixel = &buffer.bytes[3 * (8 * 32 + 16)];
		return pixel[0] - pixel[2];
	};
	EXPECT_GT(redness(), 30);

	served.set(INTERLINE_CTRL_DO_WHITE_BALANCE, 7);
	interline_done answer{};
	ASSERT_TRUE(eventually([&] { return (answer = served.fresh().done).white; }));
	EXPECT_EQ(answer.white, 7U);

	/* As the kernel does. */
	served.state.controls[INTERLINE_CTRL_TEMPERATURE] = answer.settings.temperature;
	served.state.controls[INTERLINE_CTRL_RED_BALANCE] = answer.settings.red_balance;
	served.state.controls[INTERLINE_CTRL_BLUE_BALANCE] = answer.settings.blue_balance;
	served.set(INTERLINE_CTRL_DO_WHITE_BALANCE, 0);
	EXPECT_EQ(served.camera.takenWhite().state, Camera::TakenWhite::State::None);
	EXPECT_NEAR(redness(), 0, 3);
}

TEST(Stream, AnswersTheWhiteBalanceButtonWhenThereIsNoColourToSee)
{
	Served served;
	served.set(INTERLINE_CTRL_AUTO_WHITE_BALANCE, 0);
	served.set(INTERLINE_CTRL_DO_WHITE_BALANCE, 1);
	served.start(served.find(V4L2_PIX_FMT_RGB24, 2), 0);

	interline_done answer{};
	ASSERT_TRUE(eventually([&] { return (answer = served.fresh().done).white; }));
	EXPECT_EQ(answer.settings.temperature, 6500U);
	EXPECT_EQ(answer.settings.red_balance, 1000U);
}

/* The mean difference of a raw crop from that place in the whole picture, in DN. */
double differenceAt(const Served::Buffer &part, const Served::Buffer &whole, unsigned stride,
		    const v4l2_rect &place)
{
	const auto sample = [](const Served::Buffer &buffer, size_t index) {
		uint16_t value;
		std::memcpy(&value, &buffer.bytes[2 * index], sizeof(value));
		return value;
	};
	double sum = 0;
	for (size_t y = 0; y < place.height; y++)
		for (size_t x = 0; x < place.width; x++)
			sum += std::abs(sample(part, y * place.width + x) -
					sample(whole, (place.top + y) * stride + place.left + x));
	return sum / place.width / place.height;
}

class RawCrops : public testing::TestWithParam<std::string>
{
protected:
	void SetUp() override
	{
		served.expose(4000);
		served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);
	}

	Served served{ loadSensor(GetParam()) };
};

TEST_P(RawCrops, AreThoseOfTheWholePictureAtAnyBinning)
{
	const v4l2_rect array = served.state.crop;
	for (const int binning : { 1, 3 }) {
		SCOPED_TRACE(binning);
		const unsigned offer = served.find(V4L2_PIX_FMT_Y16, binning);
		const unsigned width = served.description.offers[offer].width;
		ASSERT_EQ(width, array.width / binning);
		served.state.crop = array;
		served.expose(4000 / binning / binning);
		served.start(offer, 1);
		const Served::Buffer whole = served.triggered();

		served.state.crop = { 40 * binning, 20 * binning, 51U * binning, 33U * binning };
		served.start(offer, 2);
		EXPECT_LT(differenceAt(served.triggered(), whole, width, { 40, 20, 51, 33 }), 1);

		served.state.crop.left = 80 * binning;
		const Served::Buffer moved = served.triggered();
		EXPECT_LT(differenceAt(moved, whole, width, { 80, 20, 51, 33 }), 1);
		EXPECT_EQ(moved.done.crop.left, 80 * binning);
	}
}

TEST_P(RawCrops, LoseNoTriggerAsTheirBandMoves)
{
	const unsigned offer = served.find(V4L2_PIX_FMT_Y16);
	const unsigned width = served.description.offers[offer].width;
	served.start(offer, 1);
	const Served::Buffer whole = served.triggered();

	ASSERT_GT(served.description.max_crop_heights[offer + 2], 64U);
	served.state.crop = { 100, 0, 400, 64 };
	served.start(offer + 2, 100);
	for (const int top : { 4, 500, 200 }) {
		served.state.crop.top = top;
		const Served::Buffer part = served.triggered();
		const auto shifted = [&](int lines) {
			return differenceAt(part, whole, width, { 100, top + lines, 400, 64 });
		};
		/* The smear is another. */
		EXPECT_LT(2 * shifted(0), std::min({ shifted(-4), shifted(-1), shifted(4) }))
			<< top;
		EXPECT_NE(served.camera.health().mode.find("fps"), std::string::npos);
	}

	/* The band moves while a press is being answered. */
	for (const int top : { 0, 500, 0, 500 }) {
		served.set(INTERLINE_CTRL_SOFTWARE_TRIGGER, 1);
		served.state.crop.top = top;
		served.tell();
		served.next();
	}
	served.stop();
	EXPECT_TRUE(served.reaches(Health::State::Idle));
	EXPECT_EQ(served.filled() + served.missed, 0U);
}

INSTANTIATE_TEST_SUITE_P(Stream, RawCrops, testing::Values("icx205ak", "icx639bka"),
			 [](const auto &test) { return test.param; });

TEST(Stream, ShowsTheSameCropOfThePictureWhateverTheBinning)
{
	Served served(loadSensor("icx205ak"));
	served.set(INTERLINE_CTRL_TRIGGER_MODE, INTERLINE_TRIGGER_SOFTWARE);

	/* Along the chart's row of greys, which get darker. */
	for (const unsigned binning : { 2, 8 }) {
		served.expose(6000 / binning / binning);
		served.state.crop = { 0, 0, 32, 32 };
		served.start(served.find(V4L2_PIX_FMT_GREY, binning), 3);
		int last = 256;
		for (int patch = 0; patch < 6; patch += 2) {
			served.state.crop = { 1392 * (2 * patch + 1) / 12 - 16, 894, 32, 32 };
			const int level = served.triggered().bytes[0];
			EXPECT_LT(level, last - 5) << binning << " " << patch;
			last = level;
		}
	}
}

} /* namespace */

} /* namespace interline::test */
