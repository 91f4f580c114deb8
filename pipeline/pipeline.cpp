/* SPDX-License-Identifier: MIT */
/* From raw fields to pictures. */

#include "pipeline/pipeline.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <deque>

#include <fmt/core.h>

#include "base/error.h"
#include "pipeline/analysis/peak_meter.h"
#include "pipeline/engine/workers.h"
#include "pipeline/origin.h"
#include "pipeline/output/slice.h"
#include "pipeline/white_area.h"

namespace interline::pipeline {

namespace {

constexpr unsigned kMaxThreads = 64;

bool isRaw(PixelFormat format)
{
	return format == PixelFormat::Raw16 || format == PixelFormat::Raw8;
}

/* With its defaults filled in. Throws InputError. */
Config completed(Config config, const FrameLayout &layout)
{
	const Size asRead{ layout.width(), layout.height() };
	const bool raw = isRaw(config.format);
	if (config.size == Size{})
		config.size = raw ? asRead : nativeSize(layout);

	const auto [width, height] = config.size;
	if (raw && config.size != asRead)
		throw InputError(fmt::format("raw frames are {}x{}, not {}x{}", asRead.width,
					     asRead.height, width, height));
	if (std::min(width, height) < 1 || std::max(width, height) > kMaxSide)
		throw InputError(fmt::format("the size is {}x{}, but its sides must be 1 to {}",
					     width, height, kMaxSide));
	return config;
}

/* What is not a number becomes `usual`. */
double limited(double value, double low, double high, double usual)
{
	return std::isnan(value) ? usual : std::clamp(value, low, high);
}

Controls limited(Controls controls)
{
	const Controls usual;
	WhiteBalance &light = controls.whiteBalance;
	light.kelvin = limited(light.kelvin, ColourModel::kMinKelvin, ColourModel::kMaxKelvin,
			       usual.whiteBalance.kelvin);
	light.red = limited(light.red, 0, INFINITY, usual.whiteBalance.red);
	light.blue = limited(light.blue, 0, INFINITY, usual.whiteBalance.blue);
	controls.brightness = limited(controls.brightness, -1, 1, usual.brightness);
	controls.contrast = limited(controls.contrast, 0, 2, usual.contrast);
	controls.saturation = limited(controls.saturation, 0, 2, usual.saturation);
	controls.sharpness = limited(controls.sharpness, 0, 4, usual.sharpness);
	controls.denoise = limited(controls.denoise, 0, 4, usual.denoise);
	return controls;
}

/* The stride of a buffer whose rows have `least` units. Throws InputError. */
size_t checkedStride(size_t stride, size_t least, size_t size, const char *units)
{
	if (stride && stride < least)
		throw InputError(
			fmt::format("the stride is {} {}, but a row has {}", stride, units, least));
	/* This also keeps the products of a stride from overflowing. */
	if (stride > size)
		throw InputError(fmt::format("the stride is {} {}, but the whole buffer has {}",
					     stride, units, size));
	return stride ? stride : least;
}

/* Makes rows of the raw formats. `line` has room for one. */
void writeRaw(const LineReader &reader, PixelFormat format, std::span<uint16_t> line,
	      const Image &image)
{
	const uint16_t white = reader.whiteLevel();
	const int shift = std::countl_zero(white);
	for (unsigned y = 0; y < reader.layout().height(); y++) {
		reader.readPicture(y, line.data());
		for (uint16_t &value : line)
			value = std::min(value, white) << shift;

		uint8_t *row = image.data + y * image.stride;
		if (format == PixelFormat::Raw16)
			std::memcpy(row, line.data(), line.size_bytes());
		else
			std::ranges::transform(line, row,
					       [](uint16_t value) { return value >> 8; });
	}
}

} /* namespace */

struct Pipeline::Parts {
	Parts(Source &source, const Config &wanted)
		: context(source, wanted.stages), config(completed(wanted, source.layout)),
		  frontEnd(context, std::move(source.calibration)),
		  route(Route::to(context, config)), rawLine(source.layout.width()),
		  peakMeter(source.layout.width())
	{
	}

	void makeSlices()
	{
		slices.clear();
		for (unsigned index = 0; index < config.threads; index++)
			slices.emplace_back(context, frontEnd, route, config, index);
	}

	Context context;
	Config config;
	FrontEnd frontEnd;
	Route route;
	std::vector<uint16_t> rawLine;
	PeakMeter peakMeter;
	std::deque<Slice> slices;
	Image image;
	std::unique_ptr<Workers> workers;
};

Pipeline::Pipeline(Source source, const Config &config)
	: parts_(std::make_unique<Parts>(source, config))
{
	useThreads(config.threads);
}

Pipeline::~Pipeline() = default;

Size Pipeline::size() const
{
	return parts_->config.size;
}

Scale Pipeline::scale() const
{
	return scaleOf(parts_->route);
}

void Pipeline::crop(const std::optional<Rectangle> &part)
{
	if (part && std::min(part->size.width, part->size.height) < kMinSide)
		throw InputError(fmt::format("the crop is {}x{}, but its sides must be at least {}",
					     part->size.width, part->size.height, kMinSide));

	parts_->route = Route::to(parts_->context, parts_->config, part);
	parts_->makeSlices();
}

void Pipeline::useThreads(unsigned count)
{
	count = std::clamp(count, 1U, kMaxThreads);
	parts_->workers = std::make_unique<Workers>(
		count, [this](unsigned share) { parts_->slices[share].write(parts_->image); });
	parts_->config.threads = count;
	parts_->makeSlices();
}

Field Pipeline::field(unsigned index, std::span<const uint16_t> samples, size_t stride) const
{
	const FrameLayout &layout = parts_->context.layout();
	if (index >= layout.fieldLines.size())
		throw InputError(fmt::format("there is no field {}: a frame has {}", index,
					     layout.fieldLines.size()));

	const size_t line = parts_->context.analysis.reader().samplesInLine();
	stride = checkedStride(stride, line, samples.size(), "samples");
	const size_t needed = stride * layout.fieldLines[index] + line - stride;
	if (samples.size() < needed)
		throw InputError(fmt::format("field {} needs {} samples, but its buffer has {}",
					     index, needed, samples.size()));
	return { samples.data(), stride };
}

Image Pipeline::image(std::span<uint8_t> bytes, size_t stride) const
{
	const auto [width, height] = size();
	const PixelFormat format = parts_->config.format;
	stride = checkedStride(stride, minimumStride(format, width), bytes.size(), "bytes");
	const size_t needed = imageBytes(format, stride, height);
	if (bytes.size() < needed)
		throw InputError(
			fmt::format("a {}x{} picture needs {} bytes, but its buffer has {}", width,
				    height, needed, bytes.size()));
	return { bytes.data(), stride };
}

const Statistics &Pipeline::measure(const Frame &frame)
{
	parts_->context.analysis.measure(frame);
	return parts_->context.analysis.statistics();
}

const Statistics &Pipeline::process(const Frame &frame, const Controls &controls,
				    const Image &image)
{
	const Statistics &statistics = measure(frame);
	Context &context = parts_->context;
	if (isRaw(parts_->config.format)) {
		writeRaw(context.analysis.reader(), parts_->config.format, parts_->rawLine, image);
		return statistics;
	}

	context.controls = limited(controls);
	context.expose(context.analysis.range());
	parts_->image = image;
	parts_->workers->run();
	return statistics;
}

Peak Pipeline::peak(const WhiteBalance &light)
{
	const Context &context = parts_->context;
	if (!context.analysis.reader().frame().fields[0].samples)
		return {};
	return parts_->peakMeter.measure(context.analysis, context.colour,
					 limited({ .whiteBalance = light }).whiteBalance);
}

WhiteBalance Pipeline::whiteIn(const Frame &frame, const Rectangle &area, const Controls &controls)
{
	const auto [width, height] = size();
	auto [corner, sides] = area;
	checkArea(area, size());

	const bool developed = !isRaw(parts_->config.format);
	if (developed && controls.flipHorizontal)
		corner.x = width - corner.x - sides.width;
	if (developed && controls.flipVertical)
		corner.y = height - corner.y - sides.height;
	measure(frame);
	return whiteOfArea(parts_->context, parts_->frontEnd, parts_->route, { corner, sides });
}

} /* namespace interline::pipeline */
