/* SPDX-License-Identifier: MIT */
/* Takes pictures on a thread of its own. */

#include "indi/exposer.h"

#include <algorithm>
#include <stdexcept>
#include <sys/eventfd.h>
#include <utility>

#include <fmt/format.h>
#include <indidevapi.h>

#include "base/error.h"
#include "base/time.h"
#include "camera/control/client.h"
#include "camera/source/open.h"
#include "still/develop/linear_output.h"
#include "still/files/encoding.h"

namespace interline::indi {

namespace {

void tellClient(std::string_view text)
{
	IDMessage(nullptr, "[WARNING] Interline: %.*s", int(text.size()), text.data());
}

} /* namespace */

Exposer::Exposer(std::filesystem::path socket, const std::string &sensor)
	: socket_(std::move(socket)),
	  source_(simulated() ? openSource({ .board = "sim", .sensor = sensor, .live = true })
			      : openDaemon(socket_, &closing_, tellClient)),
	  events_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK))
{
	if (!events_)
		throwErrno("cannot make an eventfd");

	/* The driver shows a temperature from the start, and "cooler on" holds it. */
	if (hasCooler())
		askCooler().wait();

	thread_ = std::thread(&Exposer::work, this);
}

Exposer::~Exposer()
{
	std::unique_lock lock(mutex_);
	closing_ = true;
	cancel_ = true;
	changed_.notify_one();
	lock.unlock();

	thread_.join();
}

/* On a thread of its own, since the caller's also has to answer the client. */
std::future<CoolerStatus> &Exposer::askCooler()
{
	if (!coolerStatus_.valid())
		coolerStatus_ = std::async(std::launch::async, &Cooler::status, source_->cooler());
	return coolerStatus_;
}

std::optional<CoolerStatus> Exposer::coolerStatus()
{
	constexpr std::chrono::milliseconds kUsualAnswer(100);

	if (!hasCooler() || askCooler().wait_for(kUsualAnswer) != std::future_status::ready)
		return std::nullopt;
	return coolerStatus_.get();
}

void Exposer::cool(std::optional<double> setPoint)
{
	if (!hasCooler())
		throw std::runtime_error("there is no cooler");

	source_->cooler()->hold(setPoint);
	/* An answer from before could call the new set point reached. */
	coolerStatus_ = {};
}

void Exposer::replace(std::optional<Job> job)
{
	const std::lock_guard lock(mutex_);

	exposure_ = job && !job->stream ? std::optional(job->settings.exposure) : std::nullopt;
	began_.reset();
	outcome_.reset();
	waiting_ = std::move(job);
	cancel_ = true;
	changed_.notify_one();
}

std::optional<double> Exposer::timeLeft()
{
	const std::lock_guard lock(mutex_);

	if (!exposure_ || !began_)
		return exposure_;
	return std::max(0.0, *exposure_ - toSeconds(monotonicNow() - *began_));
}

std::optional<Outcome> Exposer::take()
{
	eventfd_t count;
	eventfd_read(events_.get(), &count);

	const std::lock_guard lock(mutex_);
	return std::exchange(outcome_, std::nullopt);
}

void Exposer::publish(Outcome outcome)
{
	const std::lock_guard lock(mutex_);
	if (cancel_)
		return;

	outcome_ = std::move(outcome);
	exposure_.reset();
	eventfd_write(events_.get(), 1);
}

void Exposer::work()
{
	for (;;) {
		std::unique_lock lock(mutex_);
		changed_.wait(lock, [&] { return waiting_ || closing_; });
		const std::optional<Job> job = std::exchange(waiting_, std::nullopt);
		if (closing_ || !job)
			return;
		cancel_ = false;
		lock.unlock();

		try {
			run(*job);
		} catch (const std::exception &error) {
			publish({ .stream = job->stream, .message = error.what() });
		}
		source_->stop();
	}
}

/* Each job is a connection of its own, so a daemon that was restarted is simply found again. */
void Exposer::run(const Job &job)
{
	if (Surroundings *surroundings = source_->surroundings())
		surroundings->setLighting(job.lighting);
	else
		checkDaemon();

	const CompiledMode compiled =
		compileStill(*source_, job.mode, job.stream ? 0 : job.settings.exposure);
	StillSeries series(*source_, compiled.mode, job.filter);
	const std::string doubt = job.stream ? "" : calibrate(job, series);

	source_->start(compiled, job.settings);
	if (const std::lock_guard lock(mutex_); !cancel_)
		began_ = monotonicNow();

	while (const RawFrame *frame = nextFrame()) {
		const Shot shot =
			job.stream ? shotOf(info(), compiled.mode, *frame) : series.shot(*frame);
		publish({ job.stream, finishedFrame(shot, series.correction()), doubt,
			  job.calibrated ? series.correction()->sources : "" });
		if (!job.stream)
			break;
	}
}

void Exposer::checkDaemon() const
{
	if (encodeOpening(openDaemon(socket_, &closing_, tellClient)->info()) !=
	    encodeOpening(info()))
		throw std::runtime_error("the daemon now has another camera; connect again");
}

/* Returns a warning, if there is cause for one. */
std::string Exposer::calibrate(const Job &job, StillSeries &series)
{
	try {
		series.calibrate(calibrations_,
				 job.calibrated ? kCorrectingStages : pipeline::Stages{},
				 job.settings);
	} catch (const InputError &) {
		/* A raw frame only takes its EGAIN from there, and can do without. */
		if (job.calibrated)
			throw;
	}

	const Correction *correction = series.correction();
	if (job.calibrated && !correction)
		throw std::runtime_error(
			fmt::format("{} has no calibration for mode {}; see 'interline calibrate'",
				    calibrationFolder(info().name).string(), job.mode.name));
	return correction ? fmt::format("{}", fmt::join(correction->warnings, "; ")) : "";
}

/* Null if cancelled. */
const RawFrame *Exposer::nextFrame()
{
	const Wait wait = source_->next(cancel_);
	if (wait == Wait::Frame)
		return &source_->frame();
	if (wait == Wait::Cancelled)
		return nullptr;

	/* A daemon that is back already knows of no fault. */
	const std::string fault = source_->health().lastFault;
	throw std::runtime_error(fault.empty() ? "the daemon has stopped" : fault);
}

} /* namespace interline::indi */
