/* SPDX-License-Identifier: MIT */
/* The cam86's driver in front of its stand-in, with a place between them to meddle. */

#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include <gtest/gtest.h>

#include "base/time.h"
#include "camera/board/simulated.h"
#include "camera/cam86/cam86_source.h"
#include "tests/camera/fixtures.h"

namespace interline::test {

using Firmware = sim::Cam86Options::Firmware;

inline const auto kFirmwares =
	testing::Values(Firmware::Original, Firmware::Axsdenied, Firmware::Cam87);

inline std::string firmwareName(const testing::TestParamInfo<Firmware> &info)
{
	return std::array{ "Original", "Axsdenied", "Cam87" }[size_t(info.param)];
}

class MeddledChip : public Ft2232
{
public:
	explicit MeddledChip(std::shared_ptr<Ft2232> chip) : chip_(std::move(chip)) {}

	std::string serial() override { return name.value_or(chip_->serial()); }
	void open(uint8_t outputs, unsigned baud) override { chip_->open(outputs, baud); }
	void close() noexcept override { chip_->close(); }
	std::chrono::nanoseconds now() override { return chip_->now(); }

	void exchange(std::span<const uint8_t> out, std::span<uint8_t> in) override
	{
		/* With BDBUS4 low, the other pins would write the firmware. */
		EXPECT_TRUE(std::ranges::all_of(out, [](uint8_t pins) { return pins & 0x10; }));
		chip_->exchange(out, in);
		if (mute)
			std::ranges::fill(in, 0);
	}

	void listen() override
	{
		chip_->listen();
		received_ = 0;
	}

	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) override
	{
		const size_t count = chip_->read(buffer, timeout);
		if (onBytes)
			onBytes(buffer.first(count), received_);
		received_ += count;
		return count;
	}

	void sleep(std::chrono::nanoseconds duration) override
	{
		chip_->sleep(duration);
		if (onSleep)
			onSleep();
	}

	/* As a dip of its supply would. */
	void restartFirmware()
	{
		std::array<uint8_t, 2> pins;
		chip_->exchange(std::array<uint8_t, 2>{ 0x01, 0x11 }, pins);
	}

	std::optional<std::string> name;
	bool mute = false;
	std::function<void(std::span<uint8_t> bytes, size_t offset)> onBytes;
	std::function<void()> onSleep;

private:
	std::shared_ptr<Ft2232> chip_;
	size_t received_ = 0;
};

inline const Sensor &cam86Sensor()
{
	static const Sensor sensor = cam86::sensorOf({});
	return sensor;
}

/* With no noise, and nothing that depends on how long a row has waited. */
inline sim::Traits steadyTraits()
{
	sim::Traits traits = *quietOptions(cam86Sensor()).traits;
	traits.smear = traits.lag = traits.darkRate = 0;
	return traits;
}

struct Rig {
	explicit Rig(Firmware firmware, const cam86::Spec &spec = {},
		     const sim::Traits &traits = steadyTraits(),
		     const Device &device = cam86Sensor().device)
		: camera(sim::Cam86::create(
			  device, { .firmware = firmware,
				    .scene = sim::Scene::colourChart(),
				    .traits = traits,
				    .onBreach = [](const auto &rule) { ADD_FAILURE() << rule; } })),
		  chip(std::make_shared<MeddledChip>(camera)),
		  source(std::make_unique<Cam86Source>(FittedCam86{ chip, spec, nullptr, false }))
	{
	}

	/* What the hooks refer to is gone before the source is. */
	~Rig()
	{
		chip->onBytes = nullptr;
		chip->onSleep = nullptr;
	}

	void start(const Readout &readout, const ExposureRequest &settings = { 0.01 })
	{
		const Sensor &sensor = source->info().sensor;
		const Mode mode = deriveMode(sensor, sensor.mode(""), readout);
		layout = frameLayout(sensor, mode);
		source->start(mode, settings);
	}

	/* The next frame's picture, row by row. Throws if there is none. */
	std::vector<uint16_t> take() const
	{
		const pipeline::Field &field = nextCurrent(*source, kNever)->fields[0];
		std::vector<uint16_t> samples;
		for (const FrameLayout::PictureLine &line : layout.picture) {
			const uint16_t *row = field.samples + line.source.index * field.stride;
			samples.insert(samples.end(), row, row + layout.width());
		}
		return samples;
	}

	double seconds() const { return toSeconds(camera->now()); }

	std::shared_ptr<sim::Cam86> camera;
	std::shared_ptr<MeddledChip> chip;
	std::unique_ptr<Cam86Source> source;
	FrameLayout layout;
};

/* A few rows, which take little time. */
inline const Readout kStrip = { .window = Area{ 0, 240, 3000, 16 } };

} /* namespace interline::test */
