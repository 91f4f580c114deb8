/* SPDX-License-Identifier: MIT */
/* Holds our model of a firmware to the firmware itself: both get the same bytes from the host. */

#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/time.h"
#include "sensor_db/database.h"
#include "sim/cam86/cam86.h"
#include "tests/firmware/emulator.h"
#include "tests/sim/cam86/host.h"
#include "tests/support/files.h"

namespace interline::test {

using namespace std::chrono_literals;
using sim::cam86::Circuit;
using sim::cam86::Time;

namespace {

/* Notes what goes to the sensor's pins. */
class Probe : public Circuit
{
public:
	struct Event {
		Time at;
		bool vertical;
		size_t levels; /* or their hash */
	};

	void vertical(Time at, uint8_t port) override
	{
		if (std::exchange(last_, port) != port)
			events.push_back({ at, true, port });
		circuit->vertical(at, port);
	}

	void horizontal(Time at, Time length, std::span<const uint8_t> steps) override
	{
		events.push_back(
			{ at, false, std::hash<std::string>()({ steps.begin(), steps.end() }) });
		circuit->horizontal(at, length, steps);
	}

	void cool(Time at, bool on) override { circuit->cool(at, on); }
	void converterWord(uint16_t word) override { circuit->converterWord(word); }
	int16_t thermometer() override { return circuit->thermometer(); }
	unsigned lines() const override { return circuit->lines(); }
	void breach(const std::string &what) override { circuit->breach(what); }

	Circuit *circuit = nullptr;
	std::vector<Event> events;

private:
	uint8_t last_ = 0;
};

/* The amplifier's noise is drawn anew for each instant, so it would differ. Shot noise does not. */
std::unique_ptr<sim::Cam86> probedCamera(Probe &probe, decltype(makeEmulator) *make)
{
	const Device device = loadSensor(sourceDir() / "sensor_db/sensors/icx453aq.yaml").device;
	sim::Traits traits = sim::Traits::typical(device);
	traits.readNoise = traits.resetNoise = 0;

	return sim::Cam86::create(device, { .scene = sim::Scene::colourChart(),
					    .light = sim::Light{ .level = 0.2 },
					    .traits = traits,
					    .onBreach = [](const std::string &) {},
					    .microcontroller =
						    [&](Circuit &circuit) {
							    probe.circuit = &circuit;
							    return make(probe);
						    } });
}

struct Twin {
	explicit Twin(decltype(makeEmulator) *make) : camera(probedCamera(probe, make))
	{
		host.open();
		host.setConverter();
		probe.events.clear();
	}

	Probe probe;
	std::unique_ptr<sim::Cam86> camera;
	Cam86Host host{ *camera };
};

class Model : public testing::Test
{
protected:
	void both(const std::function<void(Twin &)> &act)
	{
		act(real);
		act(model);
	}

	void command(uint8_t code, uint16_t value = 0, Time pause = 0ns)
	{
		both([&](Twin &twin) {
			twin.host.command(code, value);
			twin.camera->sleep(pause);
		});
	}

	void expectSameReplies()
	{
		for (unsigned code = 0xb0; code <= 0xbf; code++)
			EXPECT_EQ(model.host.command(code), real.host.command(code)) << code;
	}

	void expectSamePins()
	{
		const auto ours = std::exchange(model.probe.events, {});
		const auto theirs = std::exchange(real.probe.events, {});
		ASSERT_EQ(ours.size(), theirs.size());

		Time worst{};
		for (size_t i = 0; i < ours.size(); i++) {
			ASSERT_EQ(std::pair(ours[i].vertical, ours[i].levels),
				  std::pair(theirs[i].vertical, theirs[i].levels))
				<< "event " << i;
			worst = std::max(worst, std::chrono::abs(ours[i].at - theirs[i].at));
		}
		EXPECT_LT(worst, 25us);
		fmt::print("  {} events on the pins, within {:.1f} us\n", ours.size(),
			   1e6 * toSeconds(worst));
	}

	void expectSameFrame(uint16_t first, uint16_t count, uint16_t milliseconds, bool binned)
	{
		/* Draining could end at different times, and the next frame would begin at them. */
		both([&](Twin &twin) {
			twin.host.startFrame(first, count, milliseconds, binned);
			twin.camera->sleep(1ms * (200 + milliseconds + 2 * count));
		});
		const Cam86Host::Bytes ours = model.host.drain();
		const Cam86Host::Bytes theirs = real.host.drain();
		ASSERT_EQ(theirs.size(), count * (binned ? 3008U : 12008U));
		ASSERT_EQ(ours.size(), theirs.size());

		int worst = 0;
		int brightest = 0;
		for (size_t i = 0; i < ours.size() / 2; i++) {
			const int word = Cam86Host::word(theirs, i);
			worst = std::max(worst, std::abs(Cam86Host::word(ours, i) - word));
			brightest = std::max(brightest, word);
		}
		EXPECT_GT(brightest, 2500);
		EXPECT_LE(worst, 8);
		fmt::print("  {} bytes, with words up to {} and within {}\n", ours.size(),
			   brightest, worst);
		expectSamePins();
	}

	Twin real{ makeEmulator };
	const bool later = Twin(makeEmulator).host.command(0xbb) != 0;
	Twin model{ later ? sim::cam86::makeAxsdenied : sim::cam86::makeOriginal };
};

TEST_F(Model, GivesTheSameReplies)
{
	expectSameReplies();
	for (const uint8_t code : { 0x0a, 0x1a, 0x2a, 0x3a, 0x4a })
		command(code, code);
	command(0xab, 1234);
	command(0x9b, 1);
	expectSameReplies();
}

TEST_F(Model, GivesTheSameFrames)
{
	expectSameFrame(0, 1000, 30, false);
	expectSameFrame(333, 20, 55, true);
	expectSameFrame(500, 20, 56, false);
	command(0xeb, 3);
	expectSameFrame(990, 10, 200, false);
}

TEST_F(Model, GivesTheSameFrameWhenTheHostTimesIt)
{
	both([](Twin &twin) { twin.camera->setLight({ .level = 0.005 }); });
	command(0xdb, 0, 100ms);
	command(0x2b, 0, 40ms);
	command(0xcb, 0, 180ms);
	command(0x3b, 0, 2s);
	expectSameFrame(0, 20, 1001, false);
}

TEST_F(Model, StartsAsSoon)
{
	std::vector<Time> starts;
	both([&](Twin &twin) {
		twin.host.send({ 0x01, Cam86Host::kIdle });
		const Time start = twin.camera->now();
		while (twin.host.command(0xbd) != 0x55aa && twin.camera->now() < start + 10s)
			continue;
		starts.push_back(twin.camera->now() - start);
	});
	EXPECT_NEAR(toSeconds(starts[1]), toSeconds(starts[0]), 0.005);
	fmt::print("  it answers {:.3f} s after a reset\n", toSeconds(starts[0]));
}

TEST_F(Model, TakesTheEndOfACommandForTheOneBefore)
{
	expectSameFrame(0, 2, 30, false);
	both([](Twin &twin) {
		twin.host.command(0xbd, 0, 3);
		EXPECT_EQ(twin.host.drain().size(), 2 * 12008U);
	});
}

TEST_F(Model, CoolsAlikeAndNotInAFrame)
{
	command(0x2a, 100);
	command(0x3a, 10);
	command(0xab, 780);
	command(0x9b, 1, 60s);

	const auto difference = [&](uint8_t code) {
		return std::abs(model.host.command(code) - real.host.command(code));
	};
	EXPECT_LT(real.camera->temperature(), 10);
	EXPECT_NEAR(model.camera->temperature(), real.camera->temperature(), 0.2);
	EXPECT_NEAR(model.camera->coolerPower(), real.camera->coolerPower(), 0.02);
	EXPECT_LE(difference(0xbf), 2);
	EXPECT_LE(difference(0xbc), 2);

	both([](Twin &twin) {
		const double before = twin.camera->temperature();
		twin.host.startFrame(0, 1000, 1000);
		twin.camera->sleep(2500ms);
		EXPECT_GT(twin.camera->temperature(), before + 0.1);
	});
}

} /* namespace */

} /* namespace interline::test */
