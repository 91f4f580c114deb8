/* SPDX-License-Identifier: MIT */
/* How a developed picture is to look, and its way into a file. */

#include "still/develop/rendering.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <fmt/core.h>

#include "base/decibels.h"

namespace interline {

namespace {

using formats::FileType;
using pipeline::PixelFormat;

template<typename Sample>
std::vector<Sample> rendered(const Rendering &picture)
{
	const size_t stride = pipeline::minimumStride(picture.format, picture.size.width);
	std::vector<Sample> samples(
		pipeline::imageBytes(picture.format, stride, picture.size.height) / sizeof(Sample));
	picture.render({ reinterpret_cast<uint8_t *>(samples.data()), stride });
	return samples;
}

template<typename Sample>
formats::Raster stillOf(const Rendering &picture)
{
	formats::Raster image(picture.size.width, picture.size.height,
			      picture.format == PixelFormat::Grey ? 1 : 3,
			      std::numeric_limits<Sample>::max());
	const std::vector<Sample> samples = rendered<Sample>(picture);
	std::copy(samples.begin(), samples.end(), image.samples.begin());
	image.metadata = picture.metadata;
	return formats::upright(std::move(image), picture.orientation);
}

/* YUV4MPEG2, for 4:2:0 in limited range, with square pixels and centred chroma. */
std::string y4mHeader(const Rendering &picture)
{
	/* Exact for the PAL and NTSC rates, and for whole seconds up to an hour's exposure. */
	const long ticks = picture.frameRate >= 1 ? 1'800'000 : 1000;
	const long period = std::lround(ticks / picture.frameRate);
	const long common = std::gcd(ticks, period);
	return fmt::format("YUV4MPEG2 W{} H{} F{}:{} Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n",
			   picture.size.width, picture.size.height, ticks / common,
			   period / common);
}

} /* namespace */

formats::Metadata conditionsOf(const Shot &shot, pipeline::Scale scale)
{
	const formats::Metadata &raw = shot.metadata;
	formats::Metadata picture{ .exposure = raw.exposure,
				   .camera = raw.camera,
				   .sensor = raw.sensor,
				   .date = raw.date,
				   .object = raw.object,
				   .observer = raw.observer,
				   .temperature = raw.temperature,
				   .filter = raw.filter };
	if (raw.gain)
		picture.gain = *raw.gain + toDecibels(shot.frame.digitalGain);
	if (!raw.pixelWidth || !raw.pixelHeight)
		return picture;

	const double perPixel = shot.tiled() ? 2 : 1;
	picture.pixelWidth = *raw.pixelWidth * scale.across / perPixel;
	picture.pixelHeight = *raw.pixelHeight * scale.down / perPixel;
	if (raw.orientation >= 5 && raw.orientation <= 8)
		std::swap(picture.pixelWidth, picture.pixelHeight);
	return picture;
}

void writeRendering(const Rendering &picture, formats::Destination &destination)
{
	if (destination.type() != FileType::Y4m) {
		const bool deep = picture.format == PixelFormat::Rgb48;
		destination.write(deep ? stillOf<uint16_t>(picture) : stillOf<uint8_t>(picture));
		return;
	}

	formats::OutputFile &file = destination.file();
	if (destination.frames() == 0)
		file.write(y4mHeader(picture));
	file.write("FRAME\n");
	file.write(rendered<uint8_t>(picture));
}

} /* namespace interline */
