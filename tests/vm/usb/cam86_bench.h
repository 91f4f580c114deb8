/* SPDX-License-Identifier: MIT */
/* A simulated cam86 on USB, with the example's rule and the installed service. */

#pragma once

#include <iostream>

#include <gmock/gmock.h>

#include "camera/board/simulated.h"
#include "sensor_db/database.h"
#include "tests/vm/harness/scene.h"
#include "tests/vm/usb/ft2232h.h"
#include "tests/vm/usb/gadget.h"
#include "tests/vm/usb/service.h"

namespace interline::test {

class Cam86OnUsb : public testing::Test
{
protected:
	/* The emulated processor has no time for more. The scene fills them, and the window. */
	static constexpr unsigned kRows = 48;

	struct Rig {
		Rig() : camera(build()) {}

		std::unique_ptr<sim::Cam86> build()
		{
			Device device =
				loadSensor(sourceDir() / "sensor_db/sensors/icx453aq.yaml").device;
			device.rows.effective = kRows;
			/* Only the gadget's threads, under the lock, can make it misbehave. */
			return sim::Cam86::create(
				device,
				{ .paced = true, .onBreach = [this](const std::string &what) {
					 complaints.push_back(what);
				 } });
		}

		std::mutex lock;
		std::vector<std::string> complaints;
		std::unique_ptr<sim::Cam86> camera;
		Ft2232h chip{ *camera, complaints };
		Gadget cable{ 2, chip, lock };
	};

	static void SetUpTestSuite()
	{
		rig = std::make_unique<Rig>();
		writeFile("/etc/udev/rules.d/71-interline-cam86.rules", example("cam86.rules"));
		output({ "udevadm", "control", "--reload" });
	}

	static void TearDownTestSuite() { rig.reset(); }

	void SetUp() override
	{
		writeFile("/etc/interline/cam86.yaml", example("cam86.yaml"));
		writeFile(kBoard, "version: 2\nboard: cam86.yaml\nmode: 'full:3000x" +
					  std::to_string(kRows) + "+0+0'\n");
		rig->camera->setScene(loadScene(sceneFile()));
		rig->camera->setLight({ .level = 2 });
	}

	void TearDown() override
	{
		output({ "systemctl", "stop", kUnit });
		rig->cable.unplug();
		if (HasFailure())
			std::cout << output({ "journalctl", "-n", "40", "-u", kUnit });

		const std::lock_guard lock(rig->lock);
		EXPECT_THAT(std::exchange(rig->complaints, {}), testing::IsEmpty());
	}

	static void plug(const std::string &serial)
	{
		rig->chip.serialInEeprom = serial;
		rig->cable.plug();
	}

	static void startService()
	{
		plug("CAM86");
		ASSERT_TRUE(eventually([] { return exists(kLinks / "cam86"); }));
		ASSERT_TRUE(std::filesystem::exists("/sys/bus/usb/devices/3-1:1.1/ep_83"));
		output({ "systemctl", "start", kUnit });
		ASSERT_TRUE(reaches(State::Idle)) << health().lastFault;
		ASSERT_TRUE(eventually([] { return std::filesystem::exists(kNode); }));
	}

	static inline std::unique_ptr<Rig> rig;
};

} /* namespace interline::test */
