/* SPDX-License-Identifier: MIT */
/* Calls every function of the first release's library, by its includes, and prints what it learns.
 */

#include <algorithm>
#include <cstdio>
#include <pipeline/auto_exposure.h>
#include <pipeline/auto_white_balance.h>
#include <pipeline/pipeline.h>
#include <pipeline/still.h>
#include <sensor_db/error.h>

using namespace interline;
using namespace interline::pipeline;

namespace {

/* Grey at a quarter of the range, with black at 95 in the last 16 of 80 columns. */
std::vector<uint16_t> greyFrame()
{
	std::vector<uint16_t> raw(80 * 48, 95);
	for (size_t y = 0; y < 48; y++)
		std::fill_n(&raw[80 * y], 64, 1095);
	return raw;
}

void live(const Source &source, const Frame &frame)
{
	Pipeline pipeline(source,
			  { .format = PixelFormat::Nv12, .size = { 32, 24 }, .threads = 2 });
	const size_t stride = minimumStride(PixelFormat::Nv12, pipeline.size().width);
	std::vector<uint8_t> nv12(imageBytes(PixelFormat::Nv12, stride, pipeline.size().height));
	pipeline.process(frame, { .brightness = 0.1 }, { nv12.data(), stride });
	std::printf("picture %zu %.1f %d\n", nv12.size(), (nv12[400] - 16) / 219.0, nv12.back());

	const Statistics statistics = pipeline.measure(frame);
	std::printf("statistics %.2f %.2f %.0f %.3f\n", statistics.mean,
		    statistics.zones.back().mean, statistics.blackLevel, statistics.exposure);

	AutoExposure exposure({ .minTime = 1e-4, .maxTime = 1 });
	const Exposure first = exposure.initial({ .time = 0.5, .gain = 2 });
	const Exposure next = exposure.update(statistics, { .time = 0.001 });
	std::printf("exposure %.1f %.0f %.3f %d\n", first.time, first.gain, next.time,
		    next.gain > 10);

	AutoWhiteBalance balance(source);
	const WhiteBalance light = balance.update(statistics);
	std::printf("balance %.1f %.1f %d %d\n", light.red, light.blue, balance.settled(),
		    balance.estimate(statistics).has_value());
}

void stills(const Source &source, const Frame &frame)
{
	const RawImage raw = assembleRaw(source, frame);
	std::printf("raw %u %d %.0f\n", raw.size.width, raw.samples[0], raw.blackLevel);
	const LinearImage linear = developLinear(source, frame, Stages::parse("black,demosaic"));
	std::printf("linear %u %.0f\n", linear.channels, linear.samples[1000]);
}

} /* namespace */

int main()
{
	const Source source{ imageLayout({ 80, 48 }, { {}, { 64, 48 } }, { 64, 16 },
					 Mosaic::fromTile("RGGB")) };
	source.check();
	std::printf("layout %u %zu %c\n", nativeSize(source.layout).width,
		    outputSizes(source.layout).size(), char(*filterFromLetter('m')));

	const std::vector<uint16_t> raw = greyFrame();
	const Frame frame{ .fields = { Field{ raw.data(), 80 } }, .exposure = 0.02 };
	live(source, frame);
	stills(source, frame);

	try {
		Stages::parse("none");
	} catch (const InputError &error) {
		std::printf("error %.20s\n", error.what());
	}
}
