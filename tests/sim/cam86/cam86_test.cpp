/* SPDX-License-Identifier: MIT */
/* The simulated cam86, with a host that does as the public drivers do, and with wrong ones. */

#include "sim/cam86/cam86.h"

#include <system_error>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/time.h"
#include "sensor_db/database.h"
#include "tests/sim/cam86/host.h"

namespace interline::test {

using namespace std::chrono_literals;
using Firmware = sim::Cam86Options::Firmware;
using Bytes = Cam86Host::Bytes;

namespace {

/* 80 steps of 300 mV / 255, of 4 V. */
constexpr int kBlack = 1542;

Device lowSensor()
{
	Device device = loadSensor("icx453aq").device;
	device.rows.effective = 40;
	return device;
}

class Cam86Bench : public testing::Test
{
protected:
	void build(Firmware firmware, sim::Cam86Options options = {})
	{
		cam87 = firmware == Firmware::Cam87;
		options.firmware = firmware;
		options.scene = options.scene.value_or(sim::Scene::uniform(255, 255, 255));
		options.onBreach = [this](const std::string &what) { breaches += what + "\n"; };
		camera = sim::Cam86::create(lowSensor(), options);
		host = std::make_unique<Cam86Host>(*camera);
	}

	void start(Firmware firmware, const sim::Cam86Options &options = {})
	{
		build(firmware, options);
		host->open();
		host->setConverter();
		if (cam87) {
			host->command(0xe0, 0);
			host->command(0xe1, 40);
			camera->sleep(1100ms);
		}
	}

	void TearDown() override { EXPECT_EQ(breaches, ""); }

	void expectBreach(const std::string &words)
	{
		EXPECT_THAT(std::exchange(breaches, {}), testing::HasSubstr(words));
	}

	size_t lineBytes() const { return cam87 ? 12000 : 12008; }

	/* Above black, over every `step`th word of the first line's first 400. */
	double level(const Bytes &bytes, size_t first, size_t step = 4) const
	{
		double sum = 0;
		for (size_t i = first; i < first + 400; i += step)
			sum += Cam86Host::word(bytes, i + (cam87 ? 0 : 4)) - kBlack;
		return sum * step / 400;
	}

	Bytes frame(uint16_t milliseconds, bool binned = false)
	{
		host->startFrame(2, 4, milliseconds, binned);
		return host->drain();
	}

	bool cam87 = false;
	std::string breaches;
	std::unique_ptr<sim::Cam86> camera;
	std::unique_ptr<Cam86Host> host;
};

class EachFirmware : public Cam86Bench, public testing::WithParamInterface<Firmware>
{
protected:
	void SetUp() override { start(GetParam()); }
};

/* Green above blue, and then green below red. */
TEST_P(EachFirmware, ColoursComeWhereTheDesignersViewerHasThem)
{
	camera->setScene(sim::Scene::uniform(255, 0, 0));
	const Bytes red = frame(15);
	ASSERT_EQ(red.size(), 4 * lineBytes());
	camera->setScene(sim::Scene::uniform(0, 0, 255));
	const Bytes blue = frame(15);

	for (const size_t other : { 0, 1, 2 })
		EXPECT_GT(level(red, 3), 2 * level(red, other));
	for (const size_t other : { 0, 2, 3 })
		EXPECT_GT(level(blue, 1), 2 * level(blue, other));
}

TEST_P(EachFirmware, ABinnedPixelIsTheSumOfFourCellsFromTheFirstOn)
{
	const double sum = 4 * level(frame(4), 0, 1);
	const Bytes binned = frame(4, true);

	ASSERT_EQ(binned.size(), 4 * (lineBytes() - 9000));
	EXPECT_GT(sum, 20000);
	EXPECT_NEAR(level(binned, 3, 1), sum, 0.01 * sum);
	EXPECT_NEAR(Cam86Host::word(binned, cam87 ? 0 : 7) - kBlack, sum, 0.05 * sum);
}

TEST_P(EachFirmware, TheSignalFollowsTheTrueExposureInEachOfItsRanges)
{
	camera->setLight({ .level = 0.05 });
	std::vector<double> rates;
	for (const int asked : { 15, 40, 200 }) {
		const double signal = level(frame(asked), 0);
		EXPECT_NEAR(1000 * toSeconds(camera->exposure()), asked, asked > 55 ? 6 : 1);
		rates.push_back(signal / toSeconds(camera->exposure()));
	}
	EXPECT_THAT(rates, testing::Each(testing::DoubleNear(rates.back(), 0.04 * rates.back())));
}

TEST_P(EachFirmware, TheAmplifierGlowsUnlessItIsSwitchedOff)
{
	camera->setLight({ .level = 0 });
	const auto corner = [&](bool off) {
		host->command(cam87 ? 0x3b : 0x2b);
		camera->sleep(50ms);
		if (!cam87 && off)
			host->command(0x3b);
		EXPECT_EQ(camera->amplifierOn(), !cam87 && !off);
		camera->sleep(60s);

		/* The first cells also get the end of the line before, which is not all read. */
		const Bytes bytes = frame(1001);
		return level(bytes, 64, 1) - level(bytes, 2000, 1);
	};

	EXPECT_LT(corner(true), 50);
	if (!cam87) {
		EXPECT_GT(corner(false), 1000);
	}
}

TEST_P(EachFirmware, ALateHostLosesWhatTheFifoCannotHold)
{
	camera->stallHost(1000, 300us);
	EXPECT_EQ(frame(1).size(), 4 * lineBytes());

	camera->stallHost(1000, 100ms);
	EXPECT_EQ(frame(1).size(), 1000U + 4096);
	EXPECT_EQ(frame(1).size(), 4 * lineBytes());
}

TEST_P(EachFirmware, APulledCableFailsEveryCallUntilTheChipIsOpenedAgain)
{
	camera->unplug(20000, 1s);
	EXPECT_THROW(frame(1), std::system_error);
	EXPECT_THROW(host->open(), std::system_error);
	camera->sleep(1s);
	EXPECT_THROW(host->command(0xbd), std::system_error);

	host->open();
	EXPECT_EQ(frame(1).size(), 4 * lineBytes());
}

TEST_P(EachFirmware, TheCoolerReachesItsTarget)
{
	if (GetParam() == Firmware::Axsdenied) {
		host->command(0x2a, 500);
		host->command(0x3a, 10);
	}
	host->command(0xab, cam87 ? uint16_t(-5 * 16) : 1280 - 50);
	host->command(0x9b, 1);
	camera->sleep(1h);

	EXPECT_NEAR(camera->temperature(), -5, 1);
	const uint16_t reading = host->command(0xbf);
	EXPECT_NEAR(cam87 ? int16_t(reading) / 16.0 : (reading - 1280) / 10.0, -5, 1);
	const double power = cam87 ? (255 - host->command(0xba)) / 256.0
				   : (host->command(0xbc) - 0xaa00) / 255.0;
	EXPECT_GT(power, 0.2);
	EXPECT_NEAR(camera->coolerPower(), power, 0.03);

	host->command(0x9b, 0);
	camera->sleep(10s);
	EXPECT_EQ(camera->coolerPower(), 0);
}

TEST_P(EachFirmware, WrongCommandsAreReported)
{
	host->command(0x77);
	expectBreach("no command 0x77");

	for (const uint16_t count : { 0, 1000 }) {
		host->startFrame(0, count, 0);
		expectBreach("a frame of");
		host->drain();
	}

	host->startFrame(0, 4, 100);
	host->command(0x1b);
	expectBreach("is lost");
	EXPECT_EQ(host->drain().size(), 4 * lineBytes());

	host->command(0x4b, 0, 20);
	expectBreach("20");
	host->send({ 0x01, 0x21, 0x01 });
	expectBreach("how firmware is written");
}

constexpr const char *kFirmwareNames[] = { "Original", "Axsdenied", "Cam87" };

INSTANTIATE_TEST_SUITE_P(Cam86, EachFirmware,
			 testing::Values(Firmware::Original, Firmware::Axsdenied, Firmware::Cam87),
			 [](const auto &test) { return kFirmwareNames[test.index]; });

TEST_F(Cam86Bench, AnAtmegaIsDeafAsItStartsAndInAFrame)
{
	build(Firmware::Axsdenied);
	camera->open(0xbf, 20000);
	EXPECT_EQ(host->command(0xbd), 0);
	camera->sleep(2100ms);
	EXPECT_EQ(host->command(0xbd), 0x55aa);
	EXPECT_EQ(host->command(0xbb), 10);

	host->setConverter();
	host->startFrame(0, 4, 100);
	EXPECT_EQ(host->command(0xbd), 0);
}

TEST_F(Cam86Bench, TheLastBitsOfACommandRunTheOneBeforeAgain)
{
	start(Firmware::Original);
	frame(1);
	host->command(0xbd, 0, 3);
	expectBreach("taken for command 0x1b");
	camera->sleep(1ms);
	host->command(0x4b, 1);
	expectBreach("0x4b is lost");
}

TEST_F(Cam86Bench, TheLinkWorksOnlyNearItsUsualSpeed)
{
	start(Firmware::Original);
	host->open(80000);
	host->command(0xbd);
	expectBreach("too fast");

	host->open(4000);
	EXPECT_NE(host->command(0xbd), 0x55aa);
	expectBreach("stops after 1");
}

TEST_F(Cam86Bench, MisuseOfTheConverterIsReported)
{
	build(Firmware::Original);
	host->open();
	frame(1);
	expectBreach("converts before");

	host->converter(3, 64);
	expectBreach("reserved bit");
	host->converter(3, 0, 15);
	expectBreach("15 bits");
	host->send({ 0x10, 0x16, 0x10 });
	expectBreach("moves as its SCLK rises");
}

TEST_F(Cam86Bench, ACam87KeepsItsSettingsInFlashWhichWears)
{
	start(Firmware::Cam87);
	host->command(0xe0, 33);
	camera->sleep(1100ms);
	host->send({ 0x01 });
	host->open();
	EXPECT_EQ(host->command(0xbc), 33);

	for (unsigned i = 0; i < 100; i++) {
		host->command(0xe0, 33);
		camera->sleep(1002ms);
	}
	expectBreach("flash's life");

	host->command(0xe0, 33);
	for (unsigned i = 0; i < 900; i++)
		host->command(0x4b, 0);
	expectBreach("erases its flash");
}

} /* namespace */

} /* namespace interline::test */
