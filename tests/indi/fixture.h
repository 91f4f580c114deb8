/* SPDX-License-Identifier: MIT */
/* A client of the driver, and a daemon or a simulation for it to connect to. */

#pragma once

#include <gtest/gtest.h>

#include "formats/image_file.h"
#include "tests/camera/fixtures.h"
#include "tests/indi/client.h"
#include "tests/support/process.h"

namespace interline::test {

class Indi : public testing::Test
{
protected:
	Indi()
	{
		setenv("INTERLINE_RUNTIME_DIR", (dir / "run").c_str(), 1);
		setenv("INTERLINE_STATE_DIR", (dir / "state").c_str(), 1);
		unsetenv("INTERLINE_CAMERA");
		writeFile(sensor, tinySensorText());
		/* So dim that seconds of it do not fill the sensor. */
		writeFile(dir / "night.ppm", "P6 1 1 255\n\1\1\1");
		client = std::make_unique<IndiClient>(dir.path());
	}

	void startDaemon()
	{
		startDaemon({ "--board", "sim", "--sensor", sensor, "--scene", dir / "night.ppm" });
	}

	void startDaemon(std::vector<std::string> command)
	{
		command.insert(command.begin(), buildDir() / "interlined");
		daemon = std::make_unique<Child>(command);
		ASSERT_TRUE(eventually([] { return runInterline({ "status" }).status == 0; }))
			<< daemon->log();
	}

	void connect() { ASSERT_EQ(turnOn("CONNECTION", "CONNECT"), "Ok") << client->messages; }

	void simulate()
	{
		turnOn("SIMULATION", "ENABLE");
		client->set("CAMERA", { { "SIMULATED_SENSOR", sensor } });
		connect();
	}

	void restartDriver()
	{
		client.reset();
		client = std::make_unique<IndiClient>(dir.path());
	}

	std::string turnOn(const std::string &name, const std::string &element)
	{
		return client->set(name, { { element, "On" } });
	}

	std::string setFrame(const char *x, const char *y, const char *width, const char *height)
	{
		return client->set(
			"CCD_FRAME",
			{ { "X", x }, { "Y", y }, { "WIDTH", width }, { "HEIGHT", height } });
	}

	std::string setBinning(const char *x, const char *y)
	{
		return client->set("CCD_BINNING", { { "HOR_BIN", x }, { "VER_BIN", y } });
	}

	void begin(double seconds)
	{
		client->blobs.clear();
		client->countdown.clear();
		client->set("CCD_EXPOSURE", { { "CCD_EXPOSURE_VALUE", std::to_string(seconds) } });
	}

	formats::Raster expose(double seconds, const std::string &name = "last.fits")
	{
		begin(seconds);
		return awaitPicture(name);
	}

	formats::Raster awaitPicture(const std::string &name = "last.fits")
	{
		client->await(
			[&] { return client->properties.at("CCD_EXPOSURE").state != "Busy"; });
		if (client->blobs.size() != 1)
			throw std::runtime_error("no picture came:\n" + client->messages);

		writeFile(dir / name, client->blobs[0]);
		return formats::readImage(dir / name);
	}

	void expectTold(const char *text)
	{
		EXPECT_PRED_FORMAT2(testing::IsSubstring, text, client->messages);
	}

	TempDir dir;
	std::string sensor = dir / "tiny.yaml";
	std::unique_ptr<Child> daemon;
	std::unique_ptr<IndiClient> client;
};

} /* namespace interline::test */
