/* SPDX-License-Identifier: MIT */
/* Our speed beside the peers'. Usage: speed [--json] [--image FILE] [--benchmark_...] */

#include <cmath>
#include <cstdio>
#include <filesystem>
#include <malloc.h>
#include <memory>

#include <fmt/core.h>
#include <hwy/targets.h>

#include "pipeline/analysis/line_reader.h"
#include "sensor_db/database.h"
#include "tests/bench/live/live_path.h"
#include "tests/bench/timing.h"

namespace interline::test {

using namespace pipeline;

namespace {

using Figures = std::map<std::string, double>;
using Shared = std::shared_ptr<const SyntheticFrame>;

constexpr Size kSize{ 1392, 1040 };
constexpr Size kTenTimes{ 4402, 3290 };
constexpr double kNoise = 3;
/* The work that OpenCV's chain is compared with. */
constexpr Config kFast{ .format = PixelFormat::Nv12,
			.stages = { Stage::Black, Stage::Defects, Stage::Demosaic, Stage::Colour,
				    Stage::Tone } };
constexpr Config kLive{ .format = PixelFormat::Nv12 };
constexpr Config kBest{ .quality = Quality::Best };

/* Mirrored and repeated, so that it keeps its detail. */
Picture tiled(const Picture &picture, Size size, unsigned shift = 0)
{
	const auto fold = [](unsigned at, unsigned length) {
		return at / length % 2 ? length - 1 - at % length : at % length;
	};
	return paint(size, [&](int x, int y) {
		return pixel(picture, fold(x + shift, picture.width), fold(y, picture.height));
	});
}

Shared noisy(SyntheticFrame capture)
{
	capture.addNoise(kNoise);
	return std::make_shared<SyntheticFrame>(std::move(capture));
}

/* 0 is the best. Highway would ask the processor at the next call, which is slow in a VM. */
void useTarget(int64_t target)
{
	hwy::SetSupportedTargetsForTest(target);
	hwy::GetChosenTarget().Update(hwy::SupportedTargets());
}

/* Kernels are chosen when a pipeline is built, and a few at each call. */
Job ours(const Shared &capture, const Config &config, int64_t target = 0)
{
	useTarget(target);
	const auto pipeline = std::make_shared<Pipeline>(capture->source, config);
	const size_t stride = minimumStride(config.format, pipeline->size().width);
	std::vector<uint8_t> bytes(imageBytes(config.format, stride, pipeline->size().height));
	return { [=]() mutable {
			pipeline->process(capture->frame(), { .whiteBalance = { 5000 } },
					  { bytes.data(), stride });
		},
		 [=] { useTarget(target); } };
}

Job doubleSampling(const Shared &capture)
{
	return { [=, reader = LineReader(capture->source),
		  line = std::vector<uint16_t>(kSize.width)]() mutable {
			reader.start(capture->frame());
			for (unsigned y = 0; y < kSize.height; y++)
				reader.readPicture(y, line.data());
		},
		 [] { useTarget(0); } };
}

void addBayerJobs(const Picture &photograph)
{
	const Shared capture = noisy(mosaicked(tiled(photograph, kSize), "RGGB", kTwelveBits));
	for (const int64_t target : hwy::SupportedAndGeneratedTargets())
		addJob(fmt::format("fast_{}", hwy::TargetName(target)),
		       ours(capture, kFast, target));
	addJob("fast", ours(capture, kFast));
	addJob("opencv", openCvChain(*capture));
	addJob("best", ours(capture, kBest));
	addJob("libraw", libRawAhd(*capture));
	addJob("fast_denoised_sharpened", ours(capture, kLive));
	addJob("fast_to_640x480",
	       ours(capture, { .format = PixelFormat::Nv12, .size = { 640, 480 } }));
	addJob("cds", doubleSampling(std::make_shared<SyntheticFrame>(
			      withResetSamples(*capture, kNoise))));

	const Shared large = noisy(mosaicked(tiled(photograph, kTenTimes), "RGGB", kTwelveBits));
	for (auto [name, config] : { std::pair("fast", kFast), std::pair("best", kBest) }) {
		addJob(fmt::format("{}_ten_times", name), ours(large, config));
		config.threads = 2;
		addJob(fmt::format("{}_two_threads", name), ours(capture, config), Clock::Wall);
	}
}

Job livePath(const Sensor &sensor, const SyntheticFrame &capture, Size size, int64_t target = 0,
	     LivePath::Link link = LivePath::Link::Memory)
{
	useTarget(target);
	const SourceInfo info{ .sensor = sensor,
			       .format = { .samplesPerPixel = capture.source.samplesPerPixel,
					   .whiteLevel = 4095 } };
	const auto path = std::make_shared<LivePath>(info, capture.frame(),
						     Config{ PixelFormat::Nv12, size }, link);
	return { [=] {
			path->receive();
			path->render();
		},
		 [=] {
			 useTarget(target);
			 path->send();
		 } };
}

/* The daemon's whole path, for a board with a plain ADC, in a mode of the size that OpenCV gets. */
void addLiveJobs(const Picture &photograph)
{
	const Sensor sensor = loadSensor("icx205ak");
	const FrameLayout layout = frameLayout(sensor, sensor.modes[0]);
	const Shared sampledOnce = noisy(inLayout(tiled(photograph, kSize), layout));
	const SyntheticFrame capture = withResetSamples(*sampledOnce, kNoise);
	const auto live = [&](Size size, int64_t target = 0) {
		return livePath(sensor, capture, size, target);
	};

	for (const int64_t target : hwy::SupportedAndGeneratedTargets())
		addJob(fmt::format("live_{}", hwy::TargetName(target)), live(kSize, target));
	addJob("live", live(kSize));
	addJob("live_usb", livePath(sensor, capture, kSize, 0, LivePath::Link::Usb));
	addJob("live_analogue_cds", livePath(sensor, *sampledOnce, kSize));
	for (const Size size : outputSizes(layout))
		addJob(fmt::format("live_{}x{}", size.width, size.height), live(size));
}

void addFieldJobs(const Picture &photograph)
{
	constexpr Size kFrame{ 752, 582 };
	const Picture first = tiled(photograph, kFrame);
	Config config = kFast;
	config.size = kFrame;
	addJob("fields_still", ours(noisy(fieldMixed(first, first)), config));
	addJob("fields_moving",
	       ours(noisy(fieldMixed(first, tiled(photograph, kFrame, 8))), config));
}

/* What a pipeline allocates with a full calibration, in MB. */
double memoryOf(Source source)
{
	const std::vector<float> plane(size_t(source.layout.width()) * source.layout.height(), 1);
	source.calibration = { plane, plane, plane, { { 0, 0 } } };
	const auto used = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
	const size_t before = used();
	const Pipeline pipeline(source, kBest);
	return (used() - before) / 1e6;
}

/* Each mode as a board with a plain ADC streams it. Gives the frame rates. */
Figures addModeJobs(const Picture &photograph, Figures &figures)
{
	Figures rates;
	double &memory = figures["largest_pipeline_mb"];
	for (const std::string &name : sensorNames()) {
		const Sensor sensor = loadSensor(name);
		for (const Mode &mode : sensor.modes) {
			const FrameLayout layout = frameLayout(sensor, mode);
			const Picture picture =
				tiled(photograph, { layout.width(), layout.height() });
			const Shared capture = std::make_shared<SyntheticFrame>(
				withResetSamples(*noisy(inLayout(picture, layout)), kNoise));
			const std::string job = fmt::format("{}_{}", name, mode.name);
			addJob(job, ours(capture, kLive));
			rates[job] = sensor.device.pixelClock / mode.frameClocks();
			memory = std::max(memory, memoryOf(capture->source));
		}
	}
	return rates;
}

Figures measure(const Picture &photograph, const std::vector<std::string> &options)
{
	Figures figures;
	addBayerJobs(photograph);
	addLiveJobs(photograph);
	addFieldJobs(photograph);
	const Figures rates = addModeJobs(photograph, figures);

	const Figures times = runJobs(options);
	for (const auto &[name, milliseconds] : times) {
		figures[name + "_ms"] = milliseconds;
		if (rates.contains(name))
			figures[name + "_percent_of_core"] = milliseconds * rates.at(name) / 10;
	}
	const auto addRatio = [&](const char *key, const char *a, const char *b, double scale) {
		if (times.contains(a) && times.contains(b))
			figures[key] = scale * times.at(a) / times.at(b);
	};
	const double pixels =
		double(kSize.width * kSize.height) / (kTenTimes.width * kTenTimes.height);
	addRatio("fast_vs_opencv", "opencv", "fast", 1);
	addRatio("live_vs_opencv", "opencv", "live", 1);
	addRatio("live_vs_opencv_avx512", "opencv", "live_AVX3", 1);
	addRatio("live_vs_opencv_avx2", "opencv", "live_AVX2", 1);
	addRatio("live_vs_opencv_usb", "opencv", "live_usb", 1);
	addRatio("live_vs_opencv_analogue_cds", "opencv", "live_analogue_cds", 1);
	addRatio("stages_vs_opencv", "opencv", "icx205ak_progressive", 1);
	addRatio("best_vs_libraw", "libraw", "best", 1);
	addRatio("fast_ten_times_per_pixel", "fast_ten_times", "fast", pixels);
	addRatio("best_ten_times_per_pixel", "best_ten_times", "best", pixels);
	return figures;
}

void print(const Figures &figures, bool photograph, bool json)
{
	const char *const scene = photograph ? "photograph" : "generated chart";
	if (json)
		fmt::print("{{\n  \"scene\": \"{}\"", scene);
	else
		fmt::print("On a {}:\n", scene);
	for (const auto &[name, value] : figures) {
		if (json)
			fmt::print(",\n  \"{}\": {:.3f}", name, value);
		else
			fmt::print("{:<44}{:9.2f}\n", name, value);
	}
	if (json)
		fmt::print("\n}}\n");
}

void run(const std::vector<std::string> &arguments)
{
	bool json = false;
	std::filesystem::path image;
	std::vector<std::string> options;
	for (size_t i = 0; i < arguments.size(); i++) {
		if (arguments[i] == "--json")
			json = true;
		else if (arguments[i] == "--image" && i + 1 < arguments.size())
			image = arguments[++i];
		else
			options.push_back(arguments[i]);
	}
	const Picture scene =
		image.empty() ? detailChart({ 768, 512 }) : formats::readPicture(image);
	print(measure(scene, options), !image.empty(), json);
}

} /* namespace */

} /* namespace interline::test */

int main(int argc, char **argv)
try {
	interline::test::run({ argv + 1, argv + argc });
} catch (const std::exception &error) {
	std::fprintf(stderr, "bench: %s\n", error.what());
	return 2;
}
