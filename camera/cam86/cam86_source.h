/* SPDX-License-Identifier: MIT */
/* Whole frames from a cam86 or a Cam87, real or simulated, whatever goes wrong on the way. */

#pragma once

#include <memory>
#include <mutex>
#include <thread>

#include "camera/cam86/picture.h"
#include "camera/cam86/take.h"
#include "camera/cam86/thermostat.h"
#include "camera/source/health_log.h"

namespace interline {

class Cam86Source : public FrameSource, private Cooler
{
public:
	/* Touches no device yet. Throws InputError for a sensor that is not such a camera's. */
	explicit Cam86Source(FittedCam86 fitted);
	/* Switches the cooler off. */
	~Cam86Source() override;

	const cam86::Spec &spec() const { return fitted_.spec; }
	/* Which camera has answered, in words. Throws as start() does. */
	std::string identify();
	/* The last frame as it came over USB, and as it would be in another byte order. */
	std::span<const uint8_t> bytes() const { return bytes_; }
	const RawFrame &reread(cam86::ByteOrder order);

	const SourceInfo &info() const override { return info_; }
	Surroundings *surroundings() override { return fitted_.surroundings.get(); }
	Cooler *cooler() override { return this; }
	bool probe(const Cancel &cancel = false) noexcept override;
	void start(const CompiledMode &compiled, const ExposureRequest &settings) override;
	using FrameSource::start;
	void stop() noexcept override;
	Wait next(const Cancel &cancel) noexcept override;
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest &settings) noexcept override;
	Health health() const override { return health_.read(); }
	void suspend(bool suspended) noexcept override;

private:
	using Time = std::chrono::nanoseconds;

	/* What lives from start() to stop(). */
	struct Run {
		cam86::Picture picture;
		std::optional<double> analogueGain;
		uint32_t sequence = 0;
		unsigned losses = 0; /* since the last frame */
		Time lastAnswer{};
		bool failed = false;
	};

	CoolerStatus status() override;
	void hold(std::optional<double> setPoint) override;
	void wait(Time duration) override;

	ExposureRequest wanted() const;
	bool approach();
	void connect(const Cancel &cancel = false);
	void disconnect() noexcept;
	void switchOff() noexcept;
	void abandon(const std::exception &error);
	std::unique_ptr<cam86::Take> advanceTake();
	void tend() noexcept;
	bool step(Run &run) noexcept;
	bool advance(Run &run);
	void begin(Run &run, cam86::Link &link);
	bool conclude(Run &run, const cam86::Take &take);

	const FittedCam86 fitted_;
	Ft2232 &chip_;
	const SourceInfo info_;
	HealthLog health_;
	cam86::Thermostat thermostat_;
	std::atomic<bool> suspended_ = false;
	/* Somebody has looked for the camera. */
	std::atomic<bool> sought_ = false;

	mutable std::mutex wantedMutex_;
	ExposureRequest wanted_;

	/* Held by the thread that works on the camera. It guards the rest. */
	std::mutex turn_;
	std::unique_ptr<cam86::Link> link_;
	const cam86::Firmware *firmware_ = &cam86::kCam86;
	bool ready_ = false;
	Time opened_{};
	Time retryAt_{};
	std::unique_ptr<Run> run_;
	std::unique_ptr<cam86::Take> take_;
	/* What the take was begun with. Nothing if its run has been stopped. */
	std::optional<ExposureRequest> taken_;
	int shift_ = 0;
	std::vector<uint8_t> bytes_;
	RawFrame frame_;

	std::jthread tender_;
};

} /* namespace interline */
