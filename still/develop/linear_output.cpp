/* SPDX-License-Identifier: MIT */
/* Linear data as a file's image, with a header that tells what was done to it. */

#include "still/develop/linear_output.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/decibels.h"
#include "still/files/raw_still.h"

namespace interline {

namespace {

using pipeline::Stage;

/* Back from the tiles that stood for the pixels of a file in three colours. */
void untile(LinearImage &image)
{
	const size_t width = image.size.width;
	std::vector<float> pixels;
	for (size_t y = 0; y < image.size.height; y += 2) {
		for (size_t x = 0; x < width; x += 2) {
			const float *tile = &image.samples[y * width + x];
			pixels.insert(pixels.end(), { tile[0], tile[1], tile[width + 1] });
		}
	}
	image = { { image.size.width / 2, image.size.height / 2 }, 3, std::move(pixels) };
}

std::string stepsText(pipeline::Stages stages, bool mapped)
{
	constexpr std::pair<Stage, const char *> kSteps[] = {
		{ Stage::Black, "black level subtracted" },
		{ Stage::Smear, "smear subtracted" },
		{ Stage::Lines, "lines balanced" },
		{ Stage::Defects, "defects sought and replaced" },
		{ Stage::Demosaic, "demosaiced" },
		{ Stage::Colour, "converted to linear sRGB" },
		{ Stage::Tone, "made non-linear for display" },
	};

	std::vector<std::string> steps = { "cut to the picture" };
	for (const auto &[stage, text] : kSteps)
		if (stages.has(stage) && !(stage == Stage::Defects && mapped))
			steps.emplace_back(text);
	return fmt::format("Interline: {}", fmt::join(steps, ", "));
}

} /* namespace */

LinearImage exactMosaic(const Shot &shot, pipeline::Stages stages, const Correction *correction)
{
	const pipeline::Stages early = stages.has(Stage::Smear)
					       ? pipeline::Stages{ Stage::Black, Stage::Smear }
					       : pipeline::Stages{ Stage::Black };
	const bool black = stages.has(Stage::Black);
	LinearImage plane = linearImageOf(shot, black ? early : early.without(Stage::Black));
	if (!black)
		for (float &sample : plane.samples)
			sample += shot.offset;
	if (correction)
		correction->apply(shot, plane);
	return plane;
}

void describeSteps(formats::Metadata &metadata, pipeline::Stages stages,
		   const Correction *correction)
{
	metadata.whiteLevel.reset();
	std::erase_if(metadata.fits.cards,
		      [](const std::string &card) { return card.starts_with("SATURATE"); });
	metadata.lightKelvin = metadata.lightRed = metadata.lightBlue = std::nullopt;
	if (stages.has(Stage::Black)) {
		metadata.blackRemoved |= metadata.blackSource != formats::BlackSource::Unknown;
		if (metadata.blackLevel || metadata.ours)
			metadata.blackLevel = 0;
		std::erase_if(metadata.fits.cards,
			      [](const std::string &card) { return card.starts_with("PEDESTAL"); });
	}

	const std::string done = metadata.calibrated + (correction ? correction->letters : "");
	metadata.calibrated = "BDF";
	std::erase_if(metadata.calibrated,
		      [&](char letter) { return done.find(letter) == done.npos; });
	metadata.fits.history = correction ? correction->history : std::vector<std::string>{};
	metadata.fits.history.insert(metadata.fits.history.begin(),
				     stepsText(stages, !metadata.fits.history.empty()));
}

formats::Raster linearOutput(LinearImage image, const Shot &shot, pipeline::Stages stages,
			     const Correction *correction, formats::FileType type)
{
	if (shot.tiled())
		untile(image);

	formats::Raster result = shot.stored ? formats::cropped(rawImage(shot)) : formats::Raster();
	if (!shot.stored)
		result.metadata = shot.metadata;
	if (image.channels != result.channels && !result.blank.empty()) {
		std::vector<bool> blank;
		for (const bool pixel : result.blank)
			blank.insert(blank.end(), image.channels, pixel);
		result.blank = std::move(blank);
	}
	result.width = image.size.width;
	result.height = image.size.height;
	result.channels = image.channels;
	result.samples = std::move(image.samples);

	/* Only FITS holds floats. For the others, a file's fractions are scaled to fill 16 bits. */
	if (type == formats::FileType::Fits) {
		result.maxValue = 0;
	} else {
		const double offset = stages.has(Stage::Black) ? 0 : shot.offset;
		for (float &sample : result.samples)
			sample = (sample - offset) / shot.scale;
		if (!result.maxValue || shot.scale != 1)
			result.maxValue = UINT16_MAX;
	}

	if (result.channels != 1)
		result.metadata.mosaic.reset();
	else if (!shot.stored)
		result.metadata.mosaic = shot.source.layout.mosaic;
	describeSteps(result.metadata, stages, correction);
	return result;
}

formats::Raster finishedFrame(const Shot &shot, const Correction *correction)
{
	/* In DN. It keeps the noise below black. */
	constexpr double kPedestal = 1000;

	const bool corrected = correction && correction->changesPixels();
	formats::Raster image =
		corrected ? linearOutput(exactMosaic(shot, kCorrectingStages, correction), shot,
					 kCorrectingStages, correction, formats::FileType::Fits)
			  : formats::cropped(rawImage(shot));
	formats::Metadata &metadata = image.metadata;
	const double before = metadata.blackLevel.value_or(0);
	const double black = corrected ? kPedestal : before;
	const double gain = shot.frame.digitalGain;
	const auto level = [&](double value) {
		return std::clamp(black + gain * (value - before), 0.0, double{ UINT16_MAX });
	};
	for (float &sample : image.samples)
		sample = std::round(level(sample));
	image.maxValue = UINT16_MAX;

	metadata.blackLevel = black;
	if (metadata.whiteLevel)
		metadata.whiteLevel = level(*metadata.whiteLevel);
	metadata.gain = toDecibels(shot.frame.analogueGain * gain);
	metadata.digitalGain = 0;
	for (std::optional<double> *perDn : { &metadata.voltsPerDn, &metadata.electronsPerDn })
		if (*perDn)
			**perDn /= gain;
	return image;
}

} /* namespace interline */
