/* SPDX-License-Identifier: MIT */
/* A source of raw frames, with the pipeline and the exposure and white-balance loops. */

#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "camera/source/frame_source.h"
#include "pipeline/auto_exposure.h"
#include "pipeline/pipeline.h"

namespace interline {

/* What automatic exposure goes by. */
enum class Metering {
	Average,
	/* The brightest thing, such as a fluorescent cell, is just below white. */
	Highlights,
};

struct CameraControls {
	/* A time or a gain that is left empty is automatic. */
	pipeline::AutoExposure::Options exposure;
	Metering metering = Metering::Average;
	Trigger trigger = Trigger::None;
	Strobe strobe;
	/* While this is set, picture.whiteBalance is not used. */
	bool autoWhiteBalance = true;
	pipeline::Controls picture;
	/* As for Pipeline::crop(), with sides of pipeline::kMinSide or more. */
	std::optional<pipeline::Rectangle> crop;
};

/*
 * One thread runs it: start(), then next() and render() or skip() for each frame, then stop().
 * Any thread may call info(), health(), load(), whiteBalance(), controls(), setControls(),
 * trigger(), takeWhite() and takenWhite().
 */
class Camera
{
public:
	struct Load {
		double share = 0; /* of the time between frames, that render() takes */
		unsigned threads = 0;
	};

	/* What has become of takeWhite(). */
	struct TakenWhite {
		enum class State {
			None,
			Waiting, /* for a frame */
			Held,
			Refused, /* the balance is as it was */
		};

		State state = State::None;
		std::string refusal;
	};

	/* Called at each start(), for the mode's description with a calibration in it. */
	using Calibrator = std::function<pipeline::Source(const SourceInfo &, const Mode &)>;

	/* The source must outlive it. */
	explicit Camera(FrameSource &source, Calibrator calibrator = describe);
	~Camera();

	const SourceInfo &info() const { return source_.info(); }
	Health health() const { return source_.health(); }
	/* Zeros while it is stopped. */
	Load load() const;

	/* They last across runs. A new manual exposure does not wait for a long one to end. */
	void setControls(const CameraControls &controls);
	CameraControls controls() const;
	void trigger() noexcept { source_.trigger(); }

	/*
	 * Takes an area of the picture, or all of it, as white in the next well exposed frame,
	 * which may be of a later run. whiteBalance() then holds that, in place of what the
	 * controls say, until their `autoWhiteBalance` or `picture.whiteBalance` changes.
	 */
	void takeWhite(const std::optional<pipeline::Rectangle> &area = {});
	TakenWhite takenWhite() const;

	/*
	 * With 0 `config.threads`, it takes as many as it needs to keep up. Throws as
	 * FrameSource::start() and the Pipeline do.
	 */
	void start(const CompiledMode &compiled, const pipeline::Config &config);
	void start(const Mode &mode, const pipeline::Config &config);
	void stop() noexcept;
	/* Of this run. Of a calibration it keeps only the colour. */
	const pipeline::Source &description() const;
	pipeline::Size size() const;
	pipeline::Scale scale() const;

	Wait next(const Cancel &cancel) noexcept;
	/* The frame that next() gave, with its true exposure, gain, sequence and time stamp. */
	const RawFrame &frame() const { return source_.frame(); }

	/* Writes its picture straight to `image`. A second call can show its other field. */
	void render(const pipeline::Image &image, unsigned field = 0) noexcept;
	/* The crop that render() has last shown. */
	const std::optional<pipeline::Rectangle> &crop() const;
	/* Only lets the loops see it. */
	void skip() noexcept;
	/* As Pipeline::whiteIn(), for that frame. It changes nothing, and throws InputError. */
	pipeline::WhiteBalance whiteIn(const std::optional<pipeline::Rectangle> &area);

	/* As it stands after the last frame, whether automatic or not. */
	pipeline::WhiteBalance whiteBalance() const;
	/* Likewise, what the frames to come are to have. */
	ExposureRequest request() const;

	/*
	 * Skips frames until the loops are at rest, or have had their time. On Wait::Frame,
	 * frame() is the first good one, ready for render(). With a `budget`, it starts on no
	 * further frame that would end after that many seconds.
	 */
	Wait settle(const Cancel &cancel, std::optional<double> budget = {}) noexcept;

private:
	struct Run;

	ExposureRequest settings() const;
	std::optional<pipeline::WhiteBalance> fixedBalance() const;
	void observe(const pipeline::Statistics &statistics);
	void seekWhite();
	void keepUp();
	bool atRest() const;

	FrameSource &source_;
	Calibrator calibrator_;
	std::unique_ptr<Run> run_;

	/* Guards the rest, and the order of the calls to FrameSource::apply(). */
	mutable std::mutex mutex_;
	CameraControls controls_;
	pipeline::Exposure automatic_;
	double longestAutomatic_ = 0;
	pipeline::WhiteBalance automaticBalance_;
	std::optional<pipeline::WhiteBalance> heldBalance_;
	TakenWhite taken_;
	std::optional<pipeline::Rectangle> whiteArea_;
	/* Tells a request from the one before it. */
	unsigned whiteRequests_ = 0;
	Load load_;
	bool running_ = false;
};

} /* namespace interline */
