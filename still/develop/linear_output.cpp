/* SPDX-License-Identifier: MIT */
/* Linear data as a file's image, with a header that tells what was done to it. */

#include "still/develop/linear_output.h"

#include <fmt/format.h>

#include "formats/keywords.h"

namespace interline {

namespace {

using pipeline::Stage;

/* Back from the tiles that stood for the pixels of a file in three colours. */
void untile(pipeline::LinearImage &image)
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

void describeSteps(formats::Metadata &metadata, const Shot &shot, pipeline::Stages stages,
		   const Provenance &provenance)
{
	metadata.whiteLevel.reset();
	metadata.lightKelvin = metadata.lightRed = metadata.lightBlue = std::nullopt;
	if (stages.has(Stage::Black)) {
		metadata.blackRemoved |= metadata.blackSource != formats::BlackSource::Unknown;
		if (metadata.blackLevel || metadata.ours)
			metadata.blackLevel = 0;
		std::erase_if(metadata.fits.cards,
			      [](const std::string &card) { return card.starts_with("PEDESTAL"); });
	}

	std::string letters;
	for (const char letter : { 'B', 'D', 'F' })
		if ((metadata.calibrated + provenance.calibrated).find(letter) != std::string::npos)
			letters += letter;
	metadata.calibrated = letters;
	if (provenance.electronsPerDn && !metadata.electronsPerDn && shot.dnPerValue == 1)
		metadata.electronsPerDn = *provenance.electronsPerDn / shot.frame.analogueGain;
	metadata.fits.history = provenance.history;
	metadata.fits.history.insert(metadata.fits.history.begin(),
				     stepsText(stages, !provenance.history.empty()));
}

Provenance provenanceOf(const StoredCalibration &calibration, const pipeline::Calibration &applied,
			bool repaired)
{
	Provenance provenance{ .history = { formats::printable("Interline: calibration " +
							       calibration.file) },
			       .electronsPerDn = calibration.conditions.electronsPerDn };
	const auto add = [&](bool done, const char *letter, const std::string &text) {
		if (!done)
			return;
		provenance.calibrated += letter;
		provenance.history.push_back("Interline: " + text);
	};
	const bool bias = !applied.bias.empty();
	add(bias, "B", "bias subtracted");
	add(!applied.dark.empty() || (bias && calibration.conditions.onlyExposure), "D",
	    "dark subtracted");
	add(!applied.flat.empty(), "F", "divided by the flat");
	add(repaired, "",
	    fmt::format("{} pixels of the defect map replaced", applied.defects.size()));
	return provenance;
}

formats::Raster linearOutput(pipeline::LinearImage image, const Shot &shot, pipeline::Stages stages,
			     const Provenance &provenance, formats::FileType type)
{
	if (shot.stored && shot.stored->channels == 3)
		untile(image);

	formats::Raster result = shot.stored ? formats::cropped(*shot.stored) : formats::Raster();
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
		result.metadata.mosaic = shot.source->layout.mosaic;
	describeSteps(result.metadata, shot, stages, provenance);
	return result;
}

} /* namespace interline */
