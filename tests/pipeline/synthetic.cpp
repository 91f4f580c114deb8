/* SPDX-License-Identifier: MIT */
/* Raw frames made from pictures through ideal filters, and scores of what comes back. */

#include "tests/pipeline/synthetic.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "base/srgb.h"

namespace interline::test {

using namespace pipeline;

double lightFromSrgb(uint8_t code)
{
	static const std::array<double, 256> table = [] {
		std::array<double, 256> lights;
		for (size_t i = 0; i < lights.size(); i++)
			lights[i] = linearFromSrgb(i / 255.0);
		return lights;
	}();
	return table[code];
}

namespace {

/* What a filter passes of a pixel, from 0 to 1 for each primary that it passes. */
double seen(const Picture &picture, unsigned x, unsigned y, Filter filter, bool linear)
{
	const auto primary = [&](int channel, std::string_view passedBy) {
		if (passedBy.find(char(filter)) == std::string_view::npos)
			return 0.0;
		const size_t pixel = size_t(std::min(y, picture.height - 1)) * picture.width + x;
		const uint8_t value = picture.rgb[3 * pixel + channel];
		return linear ? value / 255.0 : lightFromSrgb(value);
	};
	return primary(0, "RMYW") + primary(1, "GCYW") + primary(2, "BCMW");
}

/* The rows of the mosaic take turns in `pictures`. */
SyntheticFrame captured(const std::vector<const Picture *> &pictures, const Mosaic &mosaic,
			const Sensing &sensing)
{
	const unsigned width = pictures[0]->width;
	const unsigned height = pictures[0]->height;
	const Size whole{ width + SyntheticFrame::kBlackColumns,
			  height + SyntheticFrame::kShieldedLines };
	SyntheticFrame capture;
	capture.source.layout =
		imageLayout(whole, { { 0, SyntheticFrame::kShieldedLines }, { width, height } },
			    { width, SyntheticFrame::kBlackColumns }, mosaic);
	for (unsigned y = 0; y < SyntheticFrame::kShieldedLines; y++)
		capture.source.layout.shielded.push_back({ 0, y });
	capture.source.whiteLevel = std::max(sensing.highest, sensing.black + sensing.range);
	capture.samples.assign(size_t(whole.width) * whole.height, sensing.black);

	const auto sense = [&](const Picture &picture, unsigned x, unsigned y) {
		const Mosaic::Site &site = mosaic.at(x, y);
		return seen(picture, x, y, site.filter, sensing.linear) +
		       (site.mixedWith ? seen(picture, x, y + 1, *site.mixedWith, sensing.linear)
				       : 0);
	};
	const Picture white = plain({ 2, 2 }, { 255, 255, 255 });
	double strongest = 0;
	for (unsigned place = 0; place < 8; place++)
		strongest = std::max(strongest, sense(white, place % 2, place / 2));

	for (unsigned y = 0; y < height; y++) {
		for (unsigned x = 0; x < width; x++)
			capture.at(x, y) +=
				std::lround(sense(*pictures[y % pictures.size()], x, y) /
					    strongest * sensing.range);
	}
	return capture;
}

SyntheticFrame interlaced(SyntheticFrame capture)
{
	FrameLayout &layout = capture.source.layout;
	const auto split = [](FrameLayout::Line &line) {
		line = { line.index % 2, line.index / 2 };
	};
	for (FrameLayout::PictureLine &line : layout.picture)
		split(line.source);
	std::for_each(layout.shielded.begin(), layout.shielded.end(), split);
	layout.fieldLines = { (layout.fieldLines[0] + 1) / 2, layout.fieldLines[0] / 2 };
	layout.interlaced = true;
	return capture;
}

/* At a point of a square whose sides run from 0 to 2; `pixels` is its width. */
Rgb chartColour(double u, double v, double pixels)
{
	const double x = std::fmod(u, 1) - 0.5;
	const double y = std::fmod(v, 1) - 0.5;
	const auto grey = [](double share) {
		return Rgb{ 30 + 195 * share, 30 + 195 * share, 30 + 195 * share };
	};
	if (u < 1 && v < 1)
		return grey(0.5 +
			    0.5 * std::cos((x * x + y * y) * pixels * 0.4 * std::numbers::pi));
	if (v < 1)
		return grey(std::sin(24 * std::atan2(y, x)) > 0);
	if (u < 1) {
		constexpr Rgb kColours[] = { { 190, 60, 50 },	{ 220, 200, 70 }, { 60, 80, 170 },
					     { 200, 200, 200 }, { 60, 140, 70 },  { 40, 40, 40 } };
		return kColours[int(6 * (x + 0.15 * y + 1)) % 6];
	}
	return grey(std::fmod((y < 0 ? x + 0.04 * y + 1 : y + 0.04 * x) * pixels / 2, 3.1) > 1.2);
}

} /* namespace */

Picture paint(Size size, const std::function<Rgb(int, int)> &colourAt)
{
	Picture picture{ size.width, size.height, {} };
	for (unsigned y = 0; y < size.height; y++) {
		for (unsigned x = 0; x < size.width; x++) {
			for (const double value : colourAt(x, y))
				picture.rgb.push_back(std::lround(std::clamp(value, 0.0, 255.0)));
		}
	}
	return picture;
}

Picture plain(Size size, Rgb colour)
{
	return paint(size, [&](int, int) { return colour; });
}

double lumaOf(const Rgb &rgb)
{
	return 0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2];
}

Rgb pixel(const Picture &picture, unsigned x, unsigned y)
{
	const uint8_t *const values = &picture.rgb.at(3 * (size_t(y) * picture.width + x));
	return { double(values[0]), double(values[1]), double(values[2]) };
}

Picture detailChart(Size size)
{
	/* Each pixel is the mean over an area a little wider than itself, as behind a lens. */
	return paint(size, [&](int x, int y) {
		Rgb sum{};
		for (int i = 0; i < 9; i++) {
			const int row = i / 3;
			const Rgb colour = chartColour(2 * (x + 0.05 + 0.45 * (i % 3)) / size.width,
						       2 * (y + 0.05 + 0.45 * row) / size.height,
						       std::min(size.width, size.height));
			for (size_t channel = 0; channel < 3; channel++)
				sum[channel] += colour[channel] / 9;
		}
		return sum;
	});
}

Frame SyntheticFrame::frame() const
{
	const size_t length = size_t(source.layout.lineLength) * source.samplesPerPixel;
	const size_t fields = source.layout.fieldLines.size();
	Frame frame{ .exposure = 0.01 };
	for (size_t field = 0; field < fields; field++)
		frame.fields[field] = { &samples[field * length], fields * length };
	return frame;
}

uint16_t &SyntheticFrame::at(int x, int y)
{
	return samples[(y + kShieldedLines) * source.layout.lineLength + x];
}

void SyntheticFrame::change(const std::function<double(int, int, double)> &changed)
{
	for (int y = -int(kShieldedLines); y < int(source.layout.height()); y++) {
		for (int x = 0; x < int(source.layout.lineLength); x++)
			at(x, y) = std::lround(
				std::clamp<double>(changed(x, y, at(x, y)), 0, source.whiteLevel));
	}
}

void SyntheticFrame::addNoise(double deviation, unsigned seed)
{
	std::mt19937 random(seed);
	std::normal_distribution<double> noise(0, deviation);
	for (uint16_t &value : samples)
		value = std::lround(
			std::clamp<double>(value + noise(random), 0, source.whiteLevel));
}

SyntheticFrame mosaicked(const Picture &picture, std::string_view tile, const Sensing &sensing)
{
	return captured({ &picture }, Mosaic::fromTile(tile), sensing);
}

SyntheticFrame fieldMixed(const Picture &first, const Picture &second, const Sensing &sensing)
{
	using enum Filter;
	const Mosaic mosaic{ { { { { Cyan, Green }, { Yellow, Magenta } } },
			       { { { Green, Cyan }, { Magenta, Yellow } } },
			       { { { Cyan, Magenta }, { Yellow, Green } } },
			       { { { Magenta, Cyan }, { Green, Yellow } } } } };
	SyntheticFrame capture = interlaced(captured({ &first, &second }, mosaic, sensing));
	for (FrameLayout::PictureLine &line : capture.source.layout.picture)
		line.centre += 0.5;
	capture.source.layout.rowsPerLine = 2;
	return capture;
}

SyntheticFrame fieldUnmixed(const Picture &first, const Picture &second, const Sensing &sensing)
{
	Mosaic mosaic = Mosaic::fromTile("CYGM");
	for (const auto &row : Mosaic::fromTile("CYMG").rows)
		mosaic.rows.push_back(row);
	return interlaced(captured({ &first, &second }, mosaic, sensing));
}

SyntheticFrame inLayout(const Picture &picture, const FrameLayout &layout)
{
	SyntheticFrame plainLayout = captured({ &picture }, layout.mosaic, kTwelveBits);
	SyntheticFrame capture{ plainLayout.source, {} };
	capture.source.layout = layout;
	const size_t fields = layout.fieldLines.size();
	const size_t lines = *std::max_element(layout.fieldLines.begin(), layout.fieldLines.end());
	capture.samples.assign(fields * lines * layout.lineLength, kTwelveBits.black);
	for (unsigned y = 0; y < layout.height(); y++) {
		const auto [field, index] = layout.picture[y].source;
		std::copy_n(&plainLayout.at(0, y), layout.width(),
			    &capture.samples[(index * fields + field) * layout.lineLength +
					     layout.active.first]);
	}
	return capture;
}

SyntheticFrame withResetSamples(SyntheticFrame capture, double resetNoise)
{
	std::mt19937 random(2);
	std::normal_distribution<double> resetLevel(100 + 5 * resetNoise, resetNoise);
	std::vector<uint16_t> pairs;
	for (const uint16_t value : capture.samples) {
		const unsigned reset = std::lround(resetLevel(random));
		pairs.push_back(reset);
		pairs.push_back(std::min(reset + value, capture.source.whiteLevel));
	}
	capture.samples = std::move(pairs);
	capture.source.samplesPerPixel = 2;
	return capture;
}

std::vector<uint8_t> develop(const SyntheticFrame &capture, const Config &config,
			     const Controls &controls, const std::optional<Rectangle> &crop)
{
	Pipeline pipeline(capture.source, config);
	if (crop)
		pipeline.crop(crop);
	const size_t stride = minimumStride(config.format, pipeline.size().width);
	std::vector<uint8_t> bytes(imageBytes(config.format, stride, pipeline.size().height));
	pipeline.process(capture.frame(), controls, { bytes.data(), stride });
	return bytes;
}

Picture developRgb(const SyntheticFrame &capture, Config config, const Controls &controls)
{
	config.format = PixelFormat::Rgb24;
	if (config.size == Size{})
		config.size = { capture.source.layout.width(), capture.source.layout.height() };
	return { config.size.width, config.size.height, develop(capture, config, controls) };
}

Picture demosaicked(const SyntheticFrame &capture, Quality quality)
{
	Stages stages{ Stage::Black, Stage::Demosaic };
	/* Only Bayer's filters are the picture's own primaries. */
	const auto &tile = capture.source.layout.mosaic.rows;
	if (tile.size() != 2 || (tile[0][0] != tile[1][1] && tile[0][1] != tile[1][0]))
		stages = { Stage::Black, Stage::Demosaic, Stage::Colour };

	const LinearImage image = developLinear(capture.source, capture.frame(), stages, quality);
	return paint(image.size, [&](int x, int y) {
		const float *const pixel = &image.samples[3 * (size_t(y) * image.size.width + x)];
		const double scale = 255 / image.whiteLevel;
		return Rgb{ pixel[0] * scale, pixel[1] * scale, pixel[2] * scale };
	});
}

Picture bySumsAndDifferences(SyntheticFrame capture)
{
	const int width = capture.source.layout.width();
	const int height = capture.source.layout.height();
	const double black = capture.at(width, 0);
	const double scale = 4 * 255 / (capture.source.whiteLevel - black);
	const auto value = [&](int x, int y) {
		return (capture.at(std::clamp(x, x & 1, width - 2 + (x & 1)),
				   std::clamp(y, 0, height - 1)) -
			black) *
		       scale;
	};
	const auto beside = [&](int x, int y) { return (value(x - 1, y) + value(x + 1, y)) / 2; };
	const auto difference = [&](int x, int y) {
		return (value(x, y) - beside(x, y)) * (x & 1 ? 1 : -1);
	};

	return paint({ unsigned(width), unsigned(height) }, [&](int x, int y) {
		/* The sum is 2R + 3G + 2B. A line gives 2R - G or G - 2B, and its neighbours the
		 * other. */
		const double own = difference(x, y);
		const double other = (difference(x, y - 2) + difference(x, y + 2)) / 2;
		const double red = y % 4 < 2 ? own : other;
		const double blue = -(y % 4 < 2 ? other : own);
		const double green = (value(x, y) + beside(x, y) - red - blue) / 5;
		return Rgb{ (red + green) / 2, green, (blue + green) / 2 };
	});
}

double cpsnr(const Picture &a, const Picture &b, unsigned border)
{
	double sum = 0;
	size_t count = 0;
	for (size_t y = border; y < a.height - border; y++) {
		for (size_t i = 3 * (y * a.width + border); i < 3 * ((y + 1) * a.width - border);
		     i++, count++)
			sum += (a.rgb[i] - b.rgb.at(i)) * (a.rgb[i] - b.rgb.at(i));
	}
	return 10 * std::log10(255.0 * 255 * count / sum);
}

} /* namespace interline::test */
