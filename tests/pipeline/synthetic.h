/* SPDX-License-Identifier: MIT */
/* Raw frames made from pictures through ideal filters, and scores of what comes back. */

#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "formats/image_file.h"
#include "pipeline/pipeline.h"
#include "pipeline/still.h"

namespace interline::test {

using formats::Picture;
using Rgb = std::array<double, 3>;

double lightFromSrgb(uint8_t code);

/* From channel values of 0 to 255. */
Picture paint(pipeline::Size size, const std::function<Rgb(int x, int y)> &colourAt);
Picture plain(pipeline::Size size, Rgb colour);
/* By BT.601. */
double lumaOf(const Rgb &rgb);
Rgb pixel(const Picture &picture, unsigned x, unsigned y);
/* A zone plate, a Siemens star, coloured slanted edges and fine lines. */
Picture detailChart(pipeline::Size size);

/* A source and one frame of it, in which all fields are woven into one array of lines. */
struct SyntheticFrame {
	static constexpr unsigned kShieldedLines = 8;
	static constexpr unsigned kBlackColumns = 40;

	pipeline::Frame frame() const;
	/* The shielded lines are above row 0, and the black columns follow the picture's. */
	uint16_t &at(int x, int y);
	/* Changes every sample, those of the optical black too. */
	void change(const std::function<double(int x, int y, double value)> &changed);
	void addNoise(double deviation, unsigned seed = 1);

	pipeline::Source source;
	std::vector<uint16_t> samples;
};

struct Sensing {
	/* Values of the picture are light, or else sRGB. */
	bool linear = true;
	unsigned black = 0;
	/* The DN above black of white, and the converter's highest code if that is more. */
	unsigned range = 255;
	unsigned highest = 0;
};

inline constexpr Sensing kTwelveBits{ .linear = false, .black = 128, .range = 3967 };

SyntheticFrame mosaicked(const Picture &picture, std::string_view tile,
			 const Sensing &sensing = {});
/* Ye, Cy, Mg and G, with rows mixed in pairs. Each field sees its own picture. */
SyntheticFrame fieldMixed(const Picture &first, const Picture &second,
			  const Sensing &sensing = kTwelveBits);
/* The same with the rows read singly. */
SyntheticFrame fieldUnmixed(const Picture &first, const Picture &second,
			    const Sensing &sensing = kTwelveBits);

/* In a real mode's fields, from the picture as it is read. at() does not hold for it. */
SyntheticFrame inLayout(const Picture &picture, const FrameLayout &layout);
/* As from a plain ADC, with reset noise of the given deviation. Only frame() is then of use. */
SyntheticFrame withResetSamples(SyntheticFrame capture, double resetNoise);

/* The whole image, with no room between rows. */
std::vector<uint8_t> develop(const SyntheticFrame &capture, const pipeline::Config &config,
			     const pipeline::Controls &controls = {},
			     const std::optional<pipeline::Rectangle> &crop = {});
Picture developRgb(const SyntheticFrame &capture, pipeline::Config config = {},
		   const pipeline::Controls &controls = {});
/* The demosaic stage alone, rounded to 8 bits. */
Picture demosaicked(const SyntheticFrame &capture, pipeline::Quality quality);
/* Luma from sums of neighbours and chroma from their differences, in each field on its own. */
Picture bySumsAndDifferences(SyntheticFrame capture);

/* In dB, with the error pooled over the channels and a border left out. */
double cpsnr(const Picture &a, const Picture &b, unsigned border = 10);

} /* namespace interline::test */
