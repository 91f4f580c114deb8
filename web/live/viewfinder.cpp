/* SPDX-License-Identifier: MIT */
/* A frame as the page shows it: a JPEG, a histogram and a focus figure. */

#include "web/live/viewfinder.h"

#include <algorithm>
#include <cmath>

#include "base/time.h"
#include "formats/yuv_planes.h"
#include "pipeline/analysis/analysis.h"
#include "web/live/focus.h"
#include "web/live/stretch.h"

namespace interline::web {

namespace {

/*
 * Noise and fine detail cost the encoder and the network more than anything else. So a fast stream
 * has the best quality that fits a rate of bytes, which docs/performance.md accounts for.
 */
class Encoder
{
public:
	std::string encode(formats::YuvPlanes &picture, std::chrono::nanoseconds stamp,
			   bool stretched)
	{
		if (lastBytes_) {
			const double allowed = std::max(
				{ kLeastBytes, kBytesPerSecond * toSeconds(stamp - lastStamp_),
				  kBytesPerPixel * picture.width * picture.height });
			const double room =
				allowed * (stretched ? kStretchedShare : 1) / lastBytes_;
			quality_ =
				std::clamp(quality_ + kPerLogSize * std::log(room), kWorst, kBest);
		}

		std::string jpeg = formats::encodeJpeg(picture, std::lround(quality_));
		lastBytes_ = jpeg.size();
		lastStamp_ = stamp;
		return jpeg;
	}

private:
	static constexpr double kWorst = 15;
	static constexpr double kBest = 85;
	static constexpr double kLeastBytes = 120e3;
	static constexpr double kBytesPerSecond = 0.9e6;
	static constexpr double kBytesPerPixel = 0.083;
	/* The rest pays for the stretch. */
	static constexpr double kStretchedShare = 0.68;
	/* The size grows by up to a thirtieth for each step of quality, so more would overshoot. */
	static constexpr double kPerLogSize = 30;

	double quality_ = kBest;
	size_t lastBytes_ = 0;
	std::chrono::nanoseconds lastStamp_{};
};

void readSamples(const pipeline::LineReader &reader, View &view)
{
	const auto [width, height] =
		view.sampleSize = { reader.layout().width(), reader.layout().height() };
	view.samples.resize(size_t{ width } * height);
	for (unsigned y = 0; y < height; y++)
		reader.readPicture(y, &view.samples[size_t{ y } * width]);
}

/* Every sample counts, as a few clipped stars matter. */
double clippedShare(const View &view)
{
	const uint16_t white = std::min<double>(std::ceil(view.white), UINT16_MAX);
	const size_t width = view.sampleSize.width;
	size_t clipped = 0;
	for (size_t first = 0; first < view.samples.size(); first += width) {
		uint16_t inRow = 0;
		for (const uint16_t sample : std::span(&view.samples[first], width))
			inRow += sample >= white;
		clipped += inRow;
	}
	return double(clipped) / view.samples.size();
}

/* Of some samples, an odd step apart so that all colours count alike. */
void fillHistogram(View &view)
{
	constexpr double kEnough = 16000;
	const auto [width, height] = view.sampleSize;
	const unsigned step = unsigned(std::sqrt(view.samples.size() / kEnough)) | 1;
	const float black = view.black;
	const float perDn = View::kBins / (view.white - view.black);

	std::array<unsigned, View::kBins> counts{};
	unsigned total = 0;
	for (size_t y = step / 2; y < height; y += step) {
		const uint16_t *row = &view.samples[y * width];
		for (size_t x = step / 2; x < width; x += step, total++)
			counts[std::clamp<int>((row[x] - black) * perDn, 0, View::kBins - 1)]++;
	}
	for (unsigned bin = 0; bin < View::kBins; bin++)
		view.histogram[bin] = float(counts[bin]) / total;
}

} /* namespace */

struct Viewfinder::Parts {
	explicit Parts(Camera &started)
		: camera(started), pattern(started.description().layout.mosaic),
		  analysis(started.description(), pattern, { pipeline::Stage::Black }),
		  picture(started.size().width, started.size().height)
	{
	}

	Camera &camera;
	pipeline::Pattern pattern;
	pipeline::Analysis analysis;
	formats::YuvPlanes picture;
	Encoder encoder;
	FocusMeter focus;
};

/* Whoever focuses must see the pixels as they are. A sharp star would pass for a defect. */
pipeline::Config Viewfinder::configFor(const Sensor &sensor, const Mode &mode)
{
	using enum pipeline::Stage;
	return { .format = pipeline::PixelFormat::Yu12,
		 .size = pipeline::nativeSize(frameLayout(sensor, mode)),
		 .stages =
			 pipeline::Stages::all().without(Defects).without(Denoise).without(Sharpen),
		 .threads = 0 };
}

Viewfinder::Viewfinder(Camera &camera) : parts_(std::make_unique<Parts>(camera))
{
}

Viewfinder::~Viewfinder() = default;

View Viewfinder::show(bool stretch)
{
	auto &[camera, pattern, analysis, picture, encoder, focus] = *parts_;
	View view{ .size = camera.size() };

	camera.render({ picture.row(0, 0), picture.stride });
	if (stretch)
		stretchLevels(picture);
	else
		expandLevels(picture);
	view.jpeg = encoder.encode(picture, camera.frame().timestamp, stretch);

	analysis.measure(camera.frame());
	const double range = pipeline::Meter::kClipping * analysis.range();
	view.black = analysis.statistics().blackLevel;
	view.white = view.black + range / std::max(1.0, camera.frame().digitalGain);
	readSamples(analysis.reader(), view);
	view.clipped = clippedShare(view);
	fillHistogram(view);
	view.focus = focus.measure({ analysis.reader().layout(), view.samples.data(), view.black,
				     view.black + range });
	return view;
}

} /* namespace interline::web */
