/* SPDX-License-Identifier: MIT */
/* A simulated cam86 or Cam87. It learns what to do from the bytes that its FT2232H is sent. */

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "base/ft2232.h"
#include "sensor_db/sensor.h"
#include "sim/board/peltier.h"
#include "sim/cam86/microcontroller.h"
#include "sim/ccd/scene.h"
#include "sim/ccd/traits.h"

namespace interline::sim {

struct Cam86Options {
	enum class Firmware {
		Original,
		Axsdenied,
		Cam87,
	};

	Firmware firmware = Firmware::Axsdenied;
	std::optional<Scene> scene;   /* the test chart */
	std::optional<Light> light;   /* a good picture in about 20 ms, at the lowest gain */
	std::optional<Traits> traits; /* Traits::typical() */
	uint64_t seed = 1;
	/* Keep pace with CLOCK_MONOTONIC. Otherwise time passes only in calls on the chip. */
	bool paced = false;
	/* Hears of what a real camera would not bear. Without it, the camera prints it and aborts.
	 */
	std::function<void(const std::string &)> onBreach;
	/* Builds what runs in place of our model of `firmware`, on the same circuit. */
	std::function<std::unique_ptr<cam86::Microcontroller>(cam86::Circuit &)> microcontroller;
};

/* Any thread may call these, as well as the chip's. */
class Cam86 : public Ft2232
{
public:
	static std::unique_ptr<Cam86> create(const Device &device, const Cam86Options &options);

	virtual void setScene(const Scene &scene) = 0;
	virtual void setLight(const Light &light) = 0;
	/* Back to the scene and the light that it was made with. */
	virtual void resetView() = 0;
	virtual void setAmbient(double celsius) = 0;
	virtual void setPeltier(const PeltierTraits &traits) = 0;

	/* Once so many more bytes have come through channel A, the host takes none for a while. */
	virtual void stallHost(size_t after, std::chrono::nanoseconds duration) = 0;
	/* Likewise the USB cable is out for a while. The camera has a supply of its own. */
	virtual void unplug(size_t after, std::chrono::nanoseconds duration) = 0;

	/* The truth, for tests. */
	virtual double temperature() = 0;
	virtual double sinkTemperature() = 0;
	virtual double coolerPower() = 0; /* from 0 to 1, over the last cycle of its loop */
	virtual bool amplifierOn() = 0;
	/* Of the last frame: from the end of the substrate's pulse to that of the first readout's.
	 */
	virtual std::chrono::nanoseconds exposure() = 0;
};

} /* namespace interline::sim */
