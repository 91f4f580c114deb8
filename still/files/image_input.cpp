/* SPDX-License-Identifier: MIT */
/* An image file as a frame, described by what it states and what the user adds. */

#include "still/files/image_input.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "base/decibels.h"
#include "base/error.h"
#include "base/text.h"
#include "formats/keywords.h"
#include "sensor_db/database.h"

namespace interline {

namespace {

using formats::BlackSource;
using Format = formats::Metadata::Format;

bool isGrey(const formats::Raster &image)
{
	for (size_t i = 0; i < image.samples.size(); i += 3)
		if (image.samples[i] != image.samples[i + 1] ||
		    image.samples[i] != image.samples[i + 2])
			return false;
	return true;
}

/* An image that states no areas holds the picture alone, or is laid out as our raw stills. */
bool placePicture(formats::Raster &image, const FrameLayout &layout)
{
	formats::Metadata &metadata = image.metadata;
	const unsigned blackStart = layout.black.first - layout.active.first;
	const unsigned top = layout.shielded.size();
	if (!metadata.active && image.width == blackStart + layout.black.count &&
	    image.height == top + layout.height()) {
		metadata.active = { 0, top, layout.width(), layout.height() };
		if (!metadata.black && !metadata.blackLevel) {
			metadata.black = { blackStart, 0, layout.black.count, image.height };
			metadata.blackSource = BlackSource::Measured;
		}
	}

	const Area active = image.activeArea();
	return active.width == layout.width() && active.height == layout.height();
}

/* The stated pattern in as many rows as the sensor's, so that one pattern has one name. */
Mosaic inRowsOf(const Mosaic &stated, const Mosaic &known)
{
	if (formats::samePattern(stated, known))
		return known;

	Mosaic result = stated;
	while (result.rows.size() < known.rows.size())
		result.rows.push_back(stated.rows[result.rows.size() % stated.rows.size()]);
	return result;
}

void forgetSensor(formats::Metadata &metadata)
{
	metadata.sensor.clear();
	metadata.mode = {};
}

double likelyWhite(const formats::Raster &image, double highest, const Description &description)
{
	if (!image.maxValue)
		return description.shared && highest > 1 ? std::max<double>(highest, UINT16_MAX)
							 : std::max(highest, 1.0);
	if (description.shared)
		return description.shared->whiteLevel.value_or(image.maxValue);
	return apparentClip(image).value_or(image.maxValue);
}

} /* namespace */

std::optional<double> apparentClip(const formats::Raster &image)
{
	/* No converter for a CCD has fewer than 10 bits. */
	constexpr float kLeast = 1023;
	/* Noise thins out towards its highest sample, where clipping leaves a pile. */
	constexpr float kJustBelow = 4;

	const float highest = std::ranges::max(image.samples);
	if (!image.maxValue || highest < kLeast || !std::has_single_bit(unsigned(highest) + 1))
		return std::nullopt;
	const auto at = std::ranges::count(image.samples, highest);
	const auto near = std::ranges::count_if(
		image.samples, [&](float sample) { return sample >= highest - kJustBelow; });
	return at > 2 && at > near - at ? std::optional(highest) : std::nullopt;
}

ImageInput::ImageInput(formats::Raster image, const Description &description)
	: image_(std::move(image))
{
	warnings = std::move(image_.warnings);
	reduceChannels();
	shot_.stored = &image_;
	takeGeometry(description);
	takeBlack(description);
	findSensor(description);
	describeLevels(description);
	describeLayout(!description.sensor.empty());
	shot_.source.check();

	formats::Metadata &metadata = image_.metadata;
	if (description.exposure)
		metadata.exposure = description.exposure;
	shot_.metadata = metadata;
	shot_.frame.exposure = std::max(metadata.exposure.value_or(0), 0.0);
	shot_.makeFields();
	fillFields();
}

void ImageInput::continueWith(More more, std::optional<double> frameRate)
{
	more_ = std::move(more);
	shot_.frameRate = frameRate.value_or(shot_.frameRate);
}

const Shot *ImageInput::next()
{
	if (!std::exchange(given_, true))
		return &shot_;

	std::optional<formats::Raster> frame = more_ ? more_() : std::nullopt;
	if (!frame)
		return nullptr;
	image_.samples = std::move(frame->samples);
	shot_.metadata.date = frame->metadata.date;
	shot_.metadata.frame = frame->metadata.frame;
	fillFields();
	return &shot_;
}

void ImageInput::reduceChannels()
{
	if (image_.channels == 1)
		return;

	/* Only in these formats are colours linear. */
	const Format format = image_.metadata.format;
	if (format == Format::Dng || format == Format::Ser ||
	    (format == Format::Fits && !isGrey(image_))) {
		image_.metadata.black.reset();
		return;
	}
	if (!isGrey(image_))
		throw InputError("it is a colour picture already, and not a sensor's samples");

	const size_t pixels = image_.samples.size() / 3;
	for (size_t i = 0; i < pixels; i++) {
		image_.samples[i] = image_.samples[3 * i];
		if (!image_.blank.empty())
			image_.blank[i] = image_.blank[3 * i];
	}
	image_.samples.resize(pixels);
	image_.blank.resize(std::min(pixels, image_.blank.size()));
	image_.channels = 1;
}

void ImageInput::takeGeometry(const Description &description)
{
	formats::Metadata &metadata = image_.metadata;
	if (shot_.tiled() &&
	    (!description.sensor.empty() || description.mosaic || description.blackColumns))
		throw InputError("it is in three colours, and has no mosaic or optical black");
	if (description.shared && description.shared->mosaic &&
	    description.shared->mosaic == metadata.otherMosaic)
		std::swap(metadata.mosaic, metadata.otherMosaic);

	if (description.active) {
		const Area stated = image_.activeArea();
		const Area wanted = *description.active;
		for (std::optional<Mosaic> *mosaic : { &metadata.mosaic, &metadata.otherMosaic })
			if (*mosaic)
				*mosaic = formats::shifted(**mosaic, wanted.x - stated.x,
							   wanted.y - stated.y);
		/* The rest of a mode's description is for its whole picture. */
		if (wanted != stated)
			forgetSensor(metadata);
		metadata.active = wanted;
	}
	if (!image_.contains(image_.activeArea()))
		throw InputError(
			fmt::format("the picture's area is outside the {}x{} image; --active "
				    "states it",
				    image_.width, image_.height));

	if (description.mosaic) {
		metadata.mosaic = description.mosaic;
		metadata.otherMosaic.reset();
		forgetSensor(metadata);
	} else if (!metadata.unknownMosaic.empty() && description.sensor.empty()) {
		warnings.push_back(fmt::format("its mosaic {} is no tile of 2x2 filters, so it is "
					       "taken as monochrome; --cfa states one",
					       quote(metadata.unknownMosaic)));
	} else if (!metadata.mosaic && !shot_.tiled() && description.shared) {
		metadata.mosaic = description.shared->mosaic;
	}
}

void ImageInput::takeBlack(const Description &description)
{
	formats::Metadata &metadata = image_.metadata;
	/* Another camera's masked pixels need not be at black, and its stated level is. */
	const bool isDng = metadata.format == Format::Dng;
	if (description.blackLevel || (isDng && !metadata.ours && metadata.blackLevel > 0))
		metadata.black.reset();
	if (const auto columns = description.blackColumns)
		metadata.black = { columns->first, 0, columns->count, image_.height };
	if (metadata.black && !image_.contains(*metadata.black))
		throw InputError(fmt::format("the black area is outside the {}x{} image; "
					     "--black-columns or --black-level replaces it",
					     image_.width, image_.height));

	/* In others' FITS, a stated level is the camera's setting, in its own steps. */
	const bool stated =
		metadata.blackLevel > 0 && (metadata.ours || metadata.format != Format::Fits);
	if (metadata.black || metadata.blackRemoved || stated)
		metadata.blackSource = BlackSource::Measured;
	if (description.blackLevel && !metadata.black) {
		metadata.blackLevel = description.blackLevel;
		metadata.blackSource = BlackSource::Given;
	}
	if (!description.blackColumns && hasOverscanRows(image_)) {
		useOverscanRows(image_, description.forBlackStage);
		blackRows_ = true;
	}
}

void ImageInput::findSensor(const Description &description)
{
	formats::Metadata &metadata = image_.metadata;
	const std::vector<std::string> known = sensorNames();
	if (!description.sensor.empty())
		sensor = loadSensor(description.sensor);
	else if (!shot_.tiled() && std::count(known.begin(), known.end(), metadata.sensor))
		sensor = loadSensor(metadata.sensor);
	else if (description.mode != ModeName{})
		throw InputError("--mode: it needs --sensor");
	if (!sensor)
		return;

	/* A tuning can move the mosaic, so our own still knows it better than the sensor's file. */
	const bool stated = metadata.ours && metadata.sensor == sensor->name;
	const ModeName given = findMode(*sensor, description.mode).id().picture();
	if (!stated || (description.mode != ModeName{} && given != metadata.mode)) {
		metadata.mode = given;
		metadata.mosaic.reset();
		metadata.otherMosaic.reset();
	} else if (metadata.mode == ModeName{}) {
		metadata.mode = given;
	}
	metadata.sensor = sensor->name;
	metadata.colour = sensor->colour;
}

/* The pipeline takes whole numbers of 16 bits, so any others are scaled to fit. */
void ImageInput::describeLevels(const Description &description)
{
	constexpr double kMaxDecibels = 60;

	formats::Metadata &metadata = image_.metadata;
	if (description.whiteLevel)
		metadata.whiteLevel = description.whiteLevel;
	const auto [lowest, highest] = std::ranges::minmax(image_.samples);
	const double black = metadata.blackLevel.value_or(0);
	const double white = metadata.whiteLevel ? *metadata.whiteLevel
						 : likelyWhite(image_, highest, description);
	if (!(white > black))
		throw InputError(
			fmt::format("its white level, {}, is not above black, {}", white, black));

	shot_.offset = std::min({ 0.0, double(lowest), black });
	const double top = image_.maxValue && !metadata.whiteLevel && shot_.offset < 0
				   ? std::max(double(highest), std::min(white, double(INT16_MAX)))
				   : std::max(double(highest), white);
	const bool whole = std::ranges::all_of(
		image_.samples, [](float sample) { return sample == std::floor(sample); });
	shot_.rounded = !whole || top - shot_.offset > UINT16_MAX;
	if (shot_.rounded)
		shot_.scale = (top - shot_.offset) / UINT16_MAX;
	if (!image_.maxValue && !whole && top <= 1)
		shot_.dnPerValue = UINT16_MAX;

	const auto factor = [&](const std::optional<double> &decibels) {
		return fromDecibels(std::clamp(decibels.value_or(0), -kMaxDecibels, kMaxDecibels));
	};
	shot_.frame.analogueGain = factor(metadata.gain);
	shot_.frame.digitalGain = factor(metadata.digitalGain);
	shot_.source.whiteLevel = std::lround((top - shot_.offset) / shot_.scale);
	shot_.source.blackLevel = (black - shot_.offset) / shot_.scale;
	if (white < top)
		shot_.source.saturation = (white - black) / shot_.scale / shot_.frame.analogueGain;
}

/* A file of ours that another program has cut keeps its sensor's name, and not its lines. */
void ImageInput::describeLayout(bool sensorGiven)
{
	formats::Metadata &metadata = image_.metadata;
	std::optional<FrameLayout> known;
	try {
		if (sensor)
			known = frameLayout(*sensor, findMode(*sensor, metadata.mode));
	} catch (const InputError &) {
		/* The sensor's file may no longer have the mode. */
		if (sensorGiven)
			throw;
	}
	if (known && !placePicture(image_, *known)) {
		if (sensorGiven)
			throw InputError(fmt::format(
				"its picture is {}x{}, but {} in mode {} gives {}x{}; check --mode "
				"and --active",
				image_.activeArea().width, image_.activeArea().height,
				metadata.sensor, metadata.mode.text(), known->width(),
				known->height()));
		known.reset();
	}
	if (known && sensorGiven && metadata.mosaic &&
	    !formats::samePattern(*metadata.mosaic, known->mosaic))
		warnings.push_back(fmt::format("its own mosaic, {}, is used and not the sensor's; "
					       "--cfa overrides it",
					       formats::mosaicText(*metadata.mosaic)));
	if (known)
		metadata.mosaic = known->mosaic =
			inRowsOf(metadata.mosaic.value_or(known->mosaic), known->mosaic);

	const Area active = image_.activeArea();
	const Area black = blackRows_ ? Area{} : metadata.black.value_or(Area{});
	const pipeline::Size tiles{ 2 * active.width, 2 * active.height };
	FrameLayout &layout = shot_.source.layout =
		shot_.tiled()
			? pipeline::imageLayout(tiles, { {}, tiles }, {}, Mosaic::fromTile("RGGB"))
			: pipeline::imageLayout(
				  { image_.width, image_.height },
				  { { active.x, active.y }, { active.width, active.height } },
				  { black.x, black.width },
				  metadata.mosaic.value_or(Mosaic::fromTile("WWWW")));
	shot_.source.colour = metadata.colour;

	/* A mode that skips lines has pixels 16 times as high as wide. More is a wrong header. */
	constexpr double kMaxAspect = 16;
	const double aspect = metadata.pixelHeight.value_or(1) / metadata.pixelWidth.value_or(1);
	if (known)
		adoptLines(*known);
	else if (metadata.pixelWidth && metadata.pixelHeight && aspect >= 1 / kMaxAspect &&
		 aspect <= kMaxAspect)
		layout.rowAspect = aspect;
}

/* The rows go back into the fields that they came from, and the columns stay the file's. */
void ImageInput::adoptLines(FrameLayout known)
{
	FrameLayout &layout = shot_.source.layout;
	known.lineLength = layout.lineLength;
	known.dummy = {};
	known.active = layout.active;
	known.black = layout.black;
	/*
	 * A sensor's file may have been corrected since, but all rows above our picture are dark.
	 */
	const size_t above = image_.activeArea().y;
	if (image_.metadata.ours) {
		while (known.shielded.size() < above)
			known.shielded.push_back({ 0, known.fieldLines[0]++ });
		known.shielded.resize(above);
	} else if (above != known.shielded.size()) {
		known.shielded.clear();
	}
	layout = std::move(known);
}

void ImageInput::fillFields()
{
	const FrameLayout &layout = shot_.source.layout;
	const auto copyRow = [&](unsigned y, FrameLayout::Line line) {
		shot_.fill(line, [row = image_.row(y)](unsigned x) { return row[x]; });
	};
	for (unsigned y = 0; y < layout.shielded.size(); y++)
		copyRow(y, layout.shielded[y]);
	for (unsigned y = 0; y < layout.height(); y++) {
		if (shot_.tiled())
			shot_.fill(layout.picture[y].source,
				   [&](unsigned x) { return shot_.storedAt(x, y); });
		else
			copyRow(image_.activeArea().y + y, layout.picture[y].source);
	}
}

} /* namespace interline */
