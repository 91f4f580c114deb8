/* SPDX-License-Identifier: MIT */
/* From a file's frames to pictures, to linear data, or to the same samples in another format. */

#include "still/develop/developer.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "base/decibels.h"
#include "base/error.h"
#include "formats/keywords.h"
#include "pipeline/auto_white_balance.h"
#include "pipeline/pipeline.h"
#include "pipeline/still.h"
#include "still/calibration/correction.h"
#include "still/calibration/store.h"
#include "still/develop/as_shot.h"
#include "still/develop/linear_output.h"
#include "still/develop/plane_shot.h"
#include "still/develop/sky.h"
#include "still/files/raw_still.h"

namespace interline {

namespace {

using formats::FileType;
using pipeline::Stage;
using pipeline::Stages;

class Developer
{
public:
	Developer(Input &input, const Recipe &recipe, formats::Destination &destination)
		: input_(input), recipe_(recipe), destination_(destination), look_(recipe.look)
	{
	}

	void prepare(const Shot &shot, Calibrations &calibrations);
	void write(Shot shot);

private:
	bool runs(Stage stage) const { return recipe_.stages && recipe_.stages->has(stage); }
	bool makesPicture() const;
	void checkTiled() const;
	void fitCalibration(StoredCalibration calibration, const Shot &shot);
	void fitSubject(StoredCalibration &calibration, const Shot &shot);
	bool isSky(const Shot &shot) const;
	void brighten(const Shot &shot);
	pipeline::WhiteBalance lightIn(const Shot &shot);
	LinearFrame exactMosaic(const Shot &shot) const;
	formats::Metadata headerFor(const Shot &shot, pipeline::Size size);
	void writeLinear(const Shot &shot);
	void writeSky(const Shot &shot);
	void writePicture(const Shot &shot);

	Input &input_;
	const Recipe &recipe_;
	formats::Destination &destination_;
	Look look_;
	bool sky_ = false;
	std::optional<pipeline::Calibration> pattern_;
	Provenance provenance_;
	std::unique_ptr<pipeline::Pipeline> pipeline_;
	std::unique_ptr<pipeline::AutoWhiteBalance> balance_;
};

bool Developer::makesPicture() const
{
	return runs(Stage::Tone) || destination_.type() == FileType::Y4m;
}

void Developer::checkTiled() const
{
	const FileType type = destination_.type();
	const bool holdsColours = type != FileType::Dng && type != FileType::Pgm;
	if (input_.tiled && !makesPicture() && (!holdsColours || runs(Stage::Colour)))
		throw InputError("it is in three colours, and has no mosaic to give");
}

void Developer::prepare(const Shot &shot, Calibrations &calibrations)
{
	checkTiled();
	const formats::Metadata &metadata = shot.metadata;
	/* The camera's own calibration is only for its raw frames. */
	const bool raw = !input_.tiled && metadata.calibrated.empty();
	if (const auto file =
		    findCalibration(recipe_.calibration, raw ? metadata.camera : "", metadata.mode))
		fitCalibration(calibrations.get(*file), shot);

	if (!look_.light && !recipe_.estimateLight)
		look_.light = lightAsShot(shot);
	/* Three planes of FITS or SER have been balanced by the program that made them. */
	if (!look_.light && !recipe_.estimateLight && input_.tiled && input_.source.colour.empty())
		look_.light.emplace();
	if (!recipe_.stages)
		return;

	look_.config.stages = *recipe_.stages;
	if (input_.tiled && look_.config.size == pipeline::Size{}) {
		const pipeline::Size doubled = pipeline::nativeSize(input_.source.layout);
		look_.config.size = { doubled.width / 2, doubled.height / 2 };
	}
	sky_ = isSky(shot);
	if (sky_ || !makesPicture())
		return;

	if (pattern_)
		handOver(std::move(*pattern_), shot, input_.source);
	if (runs(Stage::Tone) && shot.stored && !metadata.whiteLevel && !recipe_.gain)
		brighten(shot);
}

/*
 * Where a header can be read two ways, the frame takes the calibration's unless it shows the
 * other clearly. Other programs' masters often state no mosaic at all.
 */
void Developer::fitSubject(StoredCalibration &calibration, const Shot &shot)
{
	const formats::Metadata &metadata = shot.metadata;
	std::string &mosaic = calibration.subject.mosaic;
	const bool other =
		metadata.otherMosaic && mosaic == formats::mosaicText(*metadata.otherMosaic);
	if (other && metadata.mosaicEvidence < formats::kClearMosaic)
		input_.useOtherMosaic();
	else if (other ||
		 (calibration.subject.sensor.empty() && (!metadata.mosaic || mosaic == "WW/WW")))
		mosaic = formats::mosaicText(input_.source.layout.mosaic);
	calibration.narrowTo(metadata.mode, input_.source.layout);
	calibration.check({ metadata.sensor, metadata.mode, input_.source.layout });
}

void Developer::fitCalibration(StoredCalibration calibration, const Shot &shot)
{
	matchRowOrder(calibration, shot.metadata);
	checkSetup(calibration, shot.metadata);
	fitSubject(calibration, shot);
	if (!calibration.colour.empty())
		input_.source.colour = calibration.colour;

	if (runs(Stage::Calibration))
		pattern_ = patternFor(calibration, shot, input_.warnings);
	else if (runs(Stage::Defects))
		pattern_ = { .defects = calibration.pattern.defects };
	if (pattern_)
		provenance_ = provenanceOf(calibration, *pattern_, runs(Stage::Defects));
}

bool Developer::isSky(const Shot &shot) const
{
	if (!runs(Stage::Tone) || recipe_.stretch != Stretch::Auto)
		return runs(Stage::Tone) && recipe_.stretch == Stretch::Sky;
	/* A stretch of its own for each frame would make a video flicker. */
	if (recipe_.gain || recipe_.stages != Stages::all() || destination_.isStream() ||
	    !maybeSky(shot.metadata) || !looksLikeSky(shot.metadata, exactMosaic(shot)))
		return false;
	input_.warnings.emplace_back(
		"it is stretched as a picture of the sky; --stretch none leaves that out");
	return true;
}

/* A file that states no white level may use a small part of its range. */
void Developer::brighten(const Shot &shot)
{
	/* A little under middle grey, as most scenes are. */
	constexpr double kUsualMean = 0.12;
	/* With fewer levels than 8 bits have, more gain would only show their steps. */
	constexpr double kLeastRange = 255;

	pipeline::Source &source = input_.source;
	pipeline::Pipeline probe(source, look_.config);
	const pipeline::Statistics &statistics = probe.measure(shot.frame);
	double used = statistics.mean / kUsualMean;
	for (const pipeline::Statistics::Zone &zone : statistics.zones)
		used = std::max<double>(used, zone.mean);

	const double range = source.whiteLevel - statistics.blackLevel;
	if (const double wanted = std::max(used * range, kLeastRange); wanted < range)
		source.saturation = wanted;
}

/* Only the first frame is measured twice. Each later one is balanced by the one before. */
pipeline::WhiteBalance Developer::lightIn(const Shot &shot)
{
	if (!pipeline_) {
		pipeline_ = std::make_unique<pipeline::Pipeline>(*shot.source, look_.config);
		balance_ = std::make_unique<pipeline::AutoWhiteBalance>(*shot.source);
		balance_->update(pipeline_->measure(shot.frame));
	}
	return look_.light.value_or(balance_->current());
}

/* In floats throughout, and with no pixel replaced that is not in the map. */
LinearFrame Developer::exactMosaic(const Shot &shot) const
{
	const Stages early =
		runs(Stage::Smear) ? Stages{ Stage::Black, Stage::Smear } : Stages{ Stage::Black };
	LinearFrame plane =
		linearFrameOf(shot, runs(Stage::Black) ? early : early.without(Stage::Black));
	if (!runs(Stage::Black))
		for (float &sample : plane.samples)
			sample += shot.offset;
	if (pattern_)
		applyPattern(*pattern_, shot, plane);
	if (pattern_ && runs(Stage::Defects))
		repairDefects(pattern_->defects, shot.source->layout.mosaic, plane);
	return plane;
}

/* Of a developed picture. World coordinates would be wrong in one that was scaled. */
formats::Metadata Developer::headerFor(const Shot &shot, pipeline::Size size)
{
	if (destination_.type() != FileType::Fits ||
	    shot.metadata.format != formats::Metadata::Format::Fits)
		return {};
	const formats::Raster picture = formats::cropped(*shot.stored);
	if (size != pipeline::Size{ picture.width, picture.height }) {
		input_.warnings.emplace_back("its header is not kept, since the picture is scaled");
		return {};
	}

	formats::Metadata metadata = picture.metadata;
	metadata.mosaic.reset();
	describeSteps(metadata, shot, look_.config.stages, provenance_);
	return metadata;
}

void Developer::writeLinear(const Shot &shot)
{
	const Stages stages = look_.config.stages;
	const auto inPipeline = [&](const Shot &from, Stages chosen) {
		pipeline::LinearImage image = pipeline::developLinear(
			*from.source, from.frame, chosen, look_.config.quality,
			chosen.has(Stage::Colour) ? lightIn(from) : pipeline::WhiteBalance{});
		for (float &sample : image.samples)
			sample = sample * from.scale + (chosen.has(Stage::Black) ? 0 : from.offset);
		return image;
	};

	/* Without a map, the stage for defects can only mean the search. */
	const bool search = runs(Stage::Defects) && !pattern_;
	const bool colour = runs(Stage::Demosaic) || runs(Stage::Colour);
	pipeline::LinearImage image;
	if (input_.tiled || !(search || colour || runs(Stage::Lines))) {
		LinearFrame plane = exactMosaic(shot);
		image = { .size = plane.size, .samples = std::move(plane.samples) };
	} else if (!pattern_) {
		image = inPipeline(shot, stages);
	} else {
		Stages rest = { Stage::Black, Stage::Lines, Stage::Demosaic, Stage::Colour };
		for (const Stage stage : { Stage::Lines, Stage::Demosaic, Stage::Colour })
			rest = runs(stage) ? rest : rest.without(stage);
		image = inPipeline(PlaneShot(shot, exactMosaic(shot)).shot, rest);
	}
	destination_.write(
		linearOutput(std::move(image), shot, stages, provenance_, destination_.type()));
}

/* The pipeline only demosaics and scales, since its search for defects would take stars. */
void Developer::writeSky(const Shot &shot)
{
	/* The sun's, so that stars like it are white. */
	constexpr pipeline::WhiteBalance kStarlight{ .kelvin = 5500 };

	LinearFrame plane = exactMosaic(shot);
	pipeline::Source source = { .layout = shot.source->layout, .colour = shot.source->colour };
	const pipeline::Pattern pattern(source.layout.mosaic);
	const bool unknown = source.colour.empty();
	pipeline::ColourModel::Levels white = pipeline::ColourModel(source).neutral(
		look_.light.value_or(unknown ? pipeline::WhiteBalance{} : kStarlight));
	if (unknown && !look_.light && !pattern.monochrome())
		white = starlight(plane, pattern).value_or(white);
	stretchSky(plane, pattern, white);

	/* A matrix is not for stretched values, so it stays only where a mosaic needs it. */
	if (pattern.bayer())
		source.colour.clear();
	const pipeline::ColourModel::Levels grey = pipeline::ColourModel(source).neutral({});
	const double strongest = std::ranges::max(grey);
	for (size_t i = 0; i < plane.samples.size(); i++)
		plane.samples[i] *=
			grey[pattern.kindAt(i % plane.size.width, i / plane.size.width)] /
			strongest;

	PlaneShot stretched({ .source = &source }, plane);
	pipeline::Config config = look_.config;
	config.stages = { Stage::Black, Stage::Demosaic, Stage::Colour };
	pipeline::Pipeline pipeline(stretched.source, config);
	const auto render = [&](const pipeline::Image &image) {
		pipeline.process(stretched.shot.frame, {}, image);
	};
	writeRendering({ config.format, pipeline.size(), shot.frameRate, shot.metadata.orientation,
			 render, headerFor(shot, pipeline.size()) },
		       destination_);
}

void Developer::writePicture(const Shot &shot)
{
	look_.controls.whiteBalance = lightIn(shot);
	const auto render = [&](const pipeline::Image &image) {
		balance_->update(pipeline_->process(shot.frame, look_.controls, image));
	};
	writeRendering({ look_.config.format, pipeline_->size(), shot.frameRate,
			 shot.metadata.orientation, render, headerFor(shot, pipeline_->size()) },
		       destination_);
}

void Developer::write(Shot shot)
{
	if (recipe_.gain)
		shot.frame.digitalGain = fromDecibels(*recipe_.gain);

	if (!recipe_.stages && shot.stored) {
		formats::Raster copy = *shot.stored;
		copy.metadata.fits.history.emplace_back("Interline: the samples are unchanged");
		shot.stored = &copy;
		writeRawStill(shot, look_.light, destination_);
	} else if (!recipe_.stages) {
		writeRawStill(shot, look_.light, destination_);
	} else if (sky_) {
		writeSky(shot);
	} else if (makesPicture()) {
		writePicture(shot);
	} else {
		writeLinear(shot);
	}
}

} /* namespace */

const StoredCalibration &Calibrations::get(const std::filesystem::path &file)
{
	const std::lock_guard lock(mutex_);
	if (!loaded_.contains(file))
		loaded_.emplace(file, loadCalibration(file));
	return loaded_.at(file);
}

void develop(Input &input, const Recipe &recipe, Calibrations &calibrations,
	     formats::Destination &destination)
{
	const Shot *shot = input.next();
	for (int64_t i = 0; shot && i < recipe.skip; i++)
		shot = input.next();
	if (!shot)
		throw InputError(recipe.skip ? "--skip leaves no frame"
					     : "it holds no whole frame");

	Developer developer(input, recipe, destination);
	developer.prepare(*shot, calibrations);
	const int64_t count = recipe.frames.value_or(
		destination.isStream() ? std::numeric_limits<int32_t>::max() : 1);
	for (; shot; shot = destination.frames() < count ? input.next() : nullptr) {
		developer.write(*shot);
		destination.endFrame();
	}
	destination.finish();
}

} /* namespace interline */
