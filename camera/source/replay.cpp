/* SPDX-License-Identifier: MIT */
/* A recording in place of a camera. */

#include "camera/source/replay.h"

#include <algorithm>
#include <thread>

#include "base/log.h"
#include "base/time.h"
#include "camera/source/health_log.h"
#include "still/files/recording.h"

namespace interline {

using namespace std::chrono_literals;
using Time = std::chrono::nanoseconds;

namespace {

constexpr Time kSleepSlice = 20ms;

class Replay : public FrameSource
{
public:
	Replay(const std::filesystem::path &file, bool live)
		: file_(file), reader_(file), live_(live)
	{
	}

	const SourceInfo &info() const override { return reader_.info(); }
	void start(const CompiledMode &compiled, const ExposureRequest &settings) override;
	void stop() noexcept override;
	Wait next(const Cancel &cancel) noexcept override;
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest & /* settings */) noexcept override {}
	Health health() const override { return health_.read(); }

private:
	bool readFrame();
	void tellDamage();
	void moveToPresent(const RawFrame &before);

	std::string file_;
	RecordingReader reader_;
	bool live_;
	HealthLog health_;

	RawFrame recorded_;
	RawFrame frame_;
	bool first_ = true;
	bool pending_ = false; /* frame_ waits for its time */
	bool started_ = false;
	bool told_ = false;
};

void Replay::start(const CompiledMode &compiled, const ExposureRequest & /* settings */)
{
	reader_.rewind();
	started_ = true;
	first_ = true;
	pending_ = false;
	health_.began(compiled.mode.name);
}

void Replay::stop() noexcept
{
	if (started_)
		tellDamage();
	health_.ended();
}

/* Once, since a live one comes round to the same damage again. */
void Replay::tellDamage()
{
	if (told_)
		return;
	const std::string damage = reader_.damage();
	told_ = !damage.empty();
	if (told_)
		log::warning(file_ + ": " + damage);
}

bool Replay::readFrame()
{
	const uint64_t before = reader_.damaged();
	const bool found = reader_.next(recorded_);
	health_.countErrors(reader_.damaged() - before, 0);
	return found;
}

/* A live frame keeps its distance from the one before, but is of today. */
void Replay::moveToPresent(const RawFrame &before)
{
	const Time period =
		toDuration(info().sensor.modes[0].frameClocks() / info().sensor.device.pixelClock);
	const Time longest = std::max(period, toDuration(recorded_.exposure)) + period;
	const Time recorded = recorded_.timestamp - before.timestamp;
	const Time interval = recorded > 0ns ? std::min(recorded, longest) : period;

	static_cast<pipeline::Frame &>(frame_) = recorded_;
	frame_.sequence = first_ ? 0 : frame_.sequence + 1;
	frame_.timestamp =
		first_ ? monotonicNow() : std::max(frame_.timestamp + interval, monotonicNow());
	first_ = false;
}

Wait Replay::next(const Cancel &cancel) noexcept
{
	if (!pending_) {
		const RawFrame before = recorded_;
		if (!readFrame()) {
			tellDamage();
			if (!live_)
				return Wait::Ended;

			reader_.rewind();
			if (!readFrame()) {
				health_.fault(Health::State::Failed,
					      "the recording has lost its frames");
				return Wait::Failed;
			}
		}

		if (live_)
			moveToPresent(before);
		else
			frame_ = recorded_;
		pending_ = true;
	}

	while (live_ && !cancel && monotonicNow() < frame_.timestamp)
		std::this_thread::sleep_for(
			std::min(kSleepSlice, frame_.timestamp - monotonicNow()));
	if (cancel)
		return Wait::Cancelled;

	pending_ = false;
	health_.frame(frame_);
	return Wait::Frame;
}

} /* namespace */

std::unique_ptr<FrameSource> openRecording(const std::filesystem::path &file, bool live)
{
	return std::make_unique<Replay>(file, live);
}

} /* namespace interline */
