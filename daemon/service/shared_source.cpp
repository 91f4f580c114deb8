/* SPDX-License-Identifier: MIT */
/* Lets applications and the control socket take turns at one source. */

#include "daemon/service/shared_source.h"

#include <chrono>
#include <stdexcept>

namespace interline {

using namespace std::chrono_literals;

namespace {

/* A program that has just ended may still be powering the sensor down. */
constexpr auto kHandoverTime = 1s;
constexpr auto kProbeInterval = 2s;

} /* namespace */

class SharedSource::User : public FrameSource
{
public:
	explicit User(SharedSource &shared) : shared_(shared), source_(*shared.source_) {}
	~User() override { User::stop(); }

	const SourceInfo &info() const override { return source_.info(); }
	const RawFrame &frame() const override { return source_.frame(); }
	Health health() const override { return source_.health(); }

	CompiledMode compile(const Mode &mode, const RunOptions &options) const override
	{
		return source_.compile(mode, options);
	}

	void start(const CompiledMode &compiled, const ExposureRequest &settings) override
	{
		stop();
		shared_.take(this);
		try {
			source_.start(compiled, settings);
		} catch (...) {
			shared_.release();
			throw;
		}
	}

	void stop() noexcept override
	{
		if (owns()) {
			source_.stop();
			shared_.release();
		}
	}

	Wait next(const Cancel &cancel) noexcept override
	{
		return owns() ? source_.next(cancel) : Wait::Failed;
	}

	void apply(const ExposureRequest &settings) noexcept override
	{
		if (owns())
			source_.apply(settings);
	}

	void trigger() noexcept override
	{
		if (owns())
			source_.trigger();
	}

private:
	bool owns() const { return shared_.owner_ == this; }

	SharedSource &shared_;
	FrameSource &source_;
};

std::unique_ptr<FrameSource> SharedSource::makeUser()
{
	return std::make_unique<User>(*this);
}

void SharedSource::watch()
{
	prober_ = std::jthread([this](const std::stop_token &stop) { probe(stop); });
}

void SharedSource::probe(const std::stop_token &stop)
{
	Cancel cancel = false;
	const std::stop_callback onStop(stop, [&] { cancel = true; });

	std::unique_lock lock(mutex_);
	for (bool due = true; !stop.stop_requested();) {
		const bool standing = !owner_ && source_->standBy();
		if (due && !owner_)
			source_->probe(cancel);
		due = !released_.wait_for(lock, stop, standing ? kStandbyInterval : kProbeInterval,
					  [&, seen = releases_] { return releases_ != seen; });
	}
}

void SharedSource::take(const User *user)
{
	std::unique_lock lock(mutex_);
	if (!released_.wait_for(lock, kHandoverTime, [&] { return !owner_; }))
		throw std::runtime_error(
			"the camera is busy: another program is streaming from it");

	owner_ = user;
}

void SharedSource::release()
{
	const std::lock_guard lock(mutex_);

	owner_ = nullptr;
	releases_++;
	released_.notify_all();
}

} /* namespace interline */
