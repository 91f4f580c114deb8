/* SPDX-License-Identifier: MIT */
/* Takes pictures on a thread of its own, so that a server for INDI or Alpaca never waits. */

#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "base/descriptor.h"
#include "camera/cooler/cooler.h"
#include "camera/still_series.h"

namespace interline {

/* INDI can name no mosaic but Bayer's, so any other is streamed demosaiced. */
bool streamsInRgb(const Mosaic &mosaic);

/* Any thread may call it. */
class Exposer
{
public:
	struct Job {
		Mode mode;
		ExposureRequest settings;
		/* For the simulator. */
		std::optional<Lighting> lighting;
		std::string filter;
		bool calibrated = false;
		/* It goes on until it is aborted. */
		bool stream = false;
		/* In seconds, for a daemon that restarts. */
		double patience = 0;
	};

	struct Outcome {
		bool stream = false;
		std::optional<formats::Raster> picture;
		/* Why there is no picture; or a warning about it. */
		std::string message;
		std::string calibration; /* what was taken from the library */
	};

	/* For news of the daemon that the user should have. Any thread may call it. */
	using Tell = std::function<void(std::string_view)>;

	/* With no socket, it is the simulator with that sensor. Throws std::runtime_error. */
	Exposer(std::filesystem::path socket, const std::string &sensor, Tell tell);
	~Exposer();

	const SourceInfo &info() const { return source_->info(); }
	bool hasCooler() const { return source_->cooler(); }
	bool simulated() const { return socket_.empty(); }
	/* Whether a job's lighting counts, as it also does for a simulated daemon. */
	bool hasSurroundings() const { return source_->surroundings(); }

	/* As a job would. Throws InputError. */
	CompiledMode compile(const Mode &mode, double exposure) const
	{
		return compileStill(*source_, mode, exposure);
	}
	/* The EGAIN that a still would have at a gain of 1, if any. */
	std::optional<double> electronsPerDn(const Mode &mode);

	/*
	 * For one thread. Nothing while the daemon is slow to tell: a later call then has it. It
	 * gives a daemon that has restarted its set point again.
	 */
	std::optional<CoolerStatus> coolerStatus();
	/* For the same thread. Throws as Cooler::hold(), and if there is no cooler. */
	void cool(std::optional<double> setPoint);

	/* Both return at once. Nothing comes of an earlier job after either. */
	void begin(Job job) { replace(std::move(job)); }
	void abort() { replace({}); }

	/* Of a still's exposure, in seconds. Nothing once it has an outcome. */
	std::optional<double> timeLeft();

	/* It is readable when there may be an outcome. A stream keeps only its latest. */
	int events() const { return events_.get(); }
	std::optional<Outcome> take();

private:
	std::future<CoolerStatus> &askCooler();
	void replace(std::optional<Job> job);
	std::optional<Job> nextJob();
	void work();
	void persist(const Job &job);
	bool awaitDaemon(double patience);
	void run(const Job &job);
	void checkDaemon() const;
	void takeStill(const Job &job, const Mode &mode);
	std::string calibrate(const Job &job, StillSeries &series);
	const RawFrame *nextFrame();
	void publish(Outcome outcome);

	Cancel closing_ = false;
	std::filesystem::path socket_;
	Tell tell_;
	std::unique_ptr<FrameSource> source_;
	std::future<CoolerStatus> coolerStatus_;
	std::optional<double> setPoint_; /* as last seen of a sound cooler */
	std::atomic<bool> daemonMissed_ = false;
	Calibrations calibrations_{ "" };
	UniqueFd events_;
	Cancel cancel_ = false;

	std::mutex mutex_;
	std::condition_variable changed_;
	std::optional<Job> waiting_;
	std::optional<Outcome> outcome_;
	std::optional<double> exposure_;
	std::optional<std::chrono::nanoseconds> began_;

	std::thread thread_;
};

} /* namespace interline */
