/* SPDX-License-Identifier: MIT */
/* From a file's frames to pictures, to linear data, or to the same samples in another format. */

#include "still/develop/developer.h"

#include <algorithm>
#include <limits>

#include "base/decibels.h"
#include "base/error.h"
#include "pipeline/auto_white_balance.h"
#include "pipeline/pipeline.h"
#include "still/develop/linear_output.h"
#include "still/develop/rendering.h"
#include "still/develop/sky.h"
#include "still/develop/white.h"
#include "still/files/raw_still.h"

namespace interline {

namespace {

using formats::FileType;
using pipeline::Stage;
using pipeline::Stages;

/* What lies between the bright things of a picture. */
enum class Ground {
	Any,
	Dark,
	Sky,
};

class Developer
{
public:
	/* Makes `first` ready to be written. */
	Developer(Shot &first, const Recipe &recipe, Calibrations &calibrations,
		  formats::Destination &destination, std::vector<std::string> &warnings);

	void write(Shot shot);

private:
	bool runs(Stage stage) const { return recipe_.stages && recipe_.stages->has(stage); }
	bool makesPicture() const
	{
		return runs(Stage::Tone) || destination_.type() == FileType::Y4m;
	}
	const Correction *correction() const { return correction_ ? &*correction_ : nullptr; }
	LinearImage mosaicOf(const Shot &shot) const
	{
		return exactMosaic(shot, look_.config.stages, correction());
	}

	void chooseLook(const Shot &shot);
	void chooseWhite(const Shot &shot, Calibrations &calibrations);
	Ground groundOf(const Shot &shot) const;
	void darkenGround(Shot &shot) const;
	void meterHighlights(const Shot &shot);
	void brighten(Shot &shot);
	bool makeRoomFor(double peak);
	pipeline::WhiteBalance lightIn(const Shot &shot);
	formats::Metadata headerFor(const Shot &shot, const pipeline::Pipeline &pipeline);
	void writeLinear(const Shot &shot);
	void writeSky(const Shot &shot);
	void writePicture(const Shot &shot);

	const Recipe &recipe_;
	formats::Destination &destination_;
	std::vector<std::string> &warnings_;
	Look look_;
	bool sky_ = false;
	std::optional<double> gain_; /* digital, as a factor */
	std::optional<Correction> correction_;
	std::optional<pipeline::Source> brightened_; /* of a video */
	std::unique_ptr<pipeline::Pipeline> pipeline_;
	std::unique_ptr<pipeline::AutoWhiteBalance> balance_;
};

Developer::Developer(Shot &first, const Recipe &recipe, Calibrations &calibrations,
		     formats::Destination &destination, std::vector<std::string> &warnings)
	: recipe_(recipe), destination_(destination), warnings_(warnings), look_(recipe.look)
{
	const FileType type = destination.type();
	const bool holdsColours = type != FileType::Dng && type != FileType::Pgm;
	if (first.tiled() && !makesPicture() && (!holdsColours || runs(Stage::Colour)))
		throw InputError("it is in three colours, and has no mosaic to give");

	look_.config.stages = recipe.stages.value_or(Stages{});
	correction_ = calibrations.load(first, look_.config.stages);
	if (correction_ && !correction_->sources.empty() && calibrations.chooses())
		warnings.push_back(correction_->sources);
	if (correction_)
		std::ranges::copy(correction_->warnings, std::back_inserter(warnings));
	chooseLook(first);
	chooseWhite(first, calibrations);
	if (recipe.gain)
		gain_ = fromDecibels(*recipe.gain);
	const Ground ground = groundOf(first);
	sky_ = ground == Ground::Sky;
	if (sky_ || !makesPicture())
		return;

	if (correction_)
		correction_->handOver(first);
	const bool unscaled =
		runs(Stage::Tone) && first.stored && !first.metadata.whiteLevel && !recipe.gain;
	if (unscaled && (ground == Ground::Dark || look_.meterHighlights))
		darkenGround(first);
	if (look_.meterHighlights || (unscaled && ground == Ground::Dark))
		meterHighlights(first);
	else if (unscaled)
		brighten(first);
}

void Developer::chooseLook(const Shot &shot)
{
	if (!look_.light && !recipe_.estimateLight)
		look_.light = lightAsShot(shot);
	if (!shot.tiled())
		return;

	/* Three planes of FITS or SER have been balanced by the program that made them. */
	if (!look_.light && !recipe_.estimateLight && shot.source.colour.empty())
		look_.light.emplace();
	if (look_.config.size == pipeline::Size{}) {
		const pipeline::Size doubled = pipeline::nativeSize(shot.source.layout);
		look_.config.size = { doubled.width / 2, doubled.height / 2 };
	}
}

void Developer::chooseWhite(const Shot &shot, Calibrations &calibrations)
{
	if (look_.whiteFromFlat)
		look_.light = lightOfFlat(shot, calibrations);
	if (!look_.whiteArea)
		return;

	Shot corrected = shot;
	if (correction_)
		Correction(*correction_).handOver(corrected);
	pipeline::Config config = look_.config;
	config.stages = recipe_.stages.value_or(Stages::all());
	look_.light = lightOfArea(corrected, config, *look_.whiteArea);
	warnings_.push_back(howToRepeat(*look_.light));
}

Ground Developer::groundOf(const Shot &shot) const
{
	if (!runs(Stage::Tone) || recipe_.stretch != Stretch::Auto)
		return runs(Stage::Tone) && recipe_.stretch == Stretch::Sky ? Ground::Sky
									    : Ground::Any;
	/* A stretch of its own for each frame would make a video flicker. */
	if (recipe_.gain || look_.meterHighlights || recipe_.stages != Stages::all() ||
	    destination_.isStream() || !maybeSky(shot.metadata))
		return Ground::Any;

	const LinearImage plane = mosaicOf(shot);
	if (!hasDarkGround(shot.metadata, plane))
		return Ground::Any;
	if (!groundIsSky(shot.metadata, plane))
		return Ground::Dark;
	warnings_.emplace_back(
		"it is stretched as a picture of the sky; --stretch none leaves that out");
	return Ground::Sky;
}

/* An offset that a file does not state would turn a dark ground grey, once it is amplified. */
void Developer::darkenGround(Shot &shot) const
{
	if (shot.metadata.blackSource != formats::BlackSource::Unknown || correction_)
		return;

	LinearImage plane = mosaicOf(shot);
	if (hasDarkGround(shot.metadata, plane))
		shot.source.blackLevel +=
			std::max(0.0F, quantile(std::span(plane.samples), 0.3)) / shot.scale;
}

/* As automatic exposure would, but by digital gain. */
void Developer::meterHighlights(const Shot &shot)
{
	const pipeline::WhiteBalance light = lightIn(shot);
	pipeline_->measure(shot.frame);
	const double peak = pipeline_->peak(light).level;
	gain_ = std::clamp(pipeline::Peak::kWanted / std::max(peak, 1e-9), 1.0,
			   fromDecibels(Recipe::kMostGain));
}

/* A file that states no white level may use a small part of its range. */
void Developer::brighten(Shot &shot)
{
	/* A little under middle grey, as most scenes are. */
	constexpr double kUsualMean = 0.12;
	/* With fewer levels than 8 bits have, more gain would only show their steps. */
	constexpr double kLeastRange = 255;

	pipeline::Source &source = shot.source;
	pipeline::Pipeline probe(source, look_.config);
	const pipeline::Statistics &statistics = probe.measure(shot.frame);
	double used = statistics.mean / kUsualMean;
	for (const pipeline::Statistics::Zone &zone : statistics.zones)
		used = std::max<double>(used, zone.mean);

	const double range = source.whiteLevel - statistics.blackLevel;
	if (const double wanted = std::max(used * range, kLeastRange); wanted < range)
		source.saturation = wanted;

	const bool several = recipe_.frames ? *recipe_.frames > 1 : destination_.isStream();
	if (several && source.saturation &&
	    shot.metadata.format == formats::Metadata::Format::Ser) {
		brightened_ = source;
		makeRoomFor(shot.metadata.ser.peak);
		source = *brightened_;
	}
}

/* A video's gain only ever falls, so that it does not flicker. True if it has. */
bool Developer::makeRoomFor(double peak)
{
	/* So that noise and seeing do not lower it again and again. */
	constexpr double kHeadroom = 1.25;

	pipeline::Source &source = *brightened_;
	const double range = source.whiteLevel - source.blackLevel;
	const double signal = std::min(peak - source.blackLevel, range);
	if (signal <= source.saturation)
		return false;
	source.saturation = std::min(kHeadroom * signal, range);
	return true;
}

/* Only the first frame is measured twice. Each later one is balanced by the one before. */
pipeline::WhiteBalance Developer::lightIn(const Shot &shot)
{
	if (!pipeline_) {
		pipeline_ = std::make_unique<pipeline::Pipeline>(shot.source, look_.config);
		balance_ = std::make_unique<pipeline::AutoWhiteBalance>(shot.source);
		balance_->update(pipeline_->measure(shot.frame));
	}
	return look_.light.value_or(balance_->current());
}

/* Of a developed picture. World coordinates would be wrong in one that was scaled. */
formats::Metadata Developer::headerFor(const Shot &shot, const pipeline::Pipeline &pipeline)
{
	if (destination_.type() == FileType::Tiff)
		return conditionsOf(shot, pipeline.scale());
	if (destination_.type() != FileType::Fits ||
	    shot.metadata.format != formats::Metadata::Format::Fits)
		return {};
	const formats::Raster picture = formats::cropped(rawImage(shot));
	if (pipeline.size() != pipeline::Size{ picture.width, picture.height }) {
		warnings_.emplace_back("its header is not kept, since the picture is scaled");
		return {};
	}

	formats::Metadata metadata = picture.metadata;
	metadata.mosaic.reset();
	describeSteps(metadata, look_.config.stages, correction());
	return metadata;
}

void Developer::writeLinear(const Shot &shot)
{
	const Stages stages = look_.config.stages;
	const auto inPipeline = [&](const Shot &from, Stages chosen) {
		LinearImage image = pipeline::developLinear(
			from.source, from.frame, chosen, look_.config.quality,
			chosen.has(Stage::Colour) ? lightIn(from) : pipeline::WhiteBalance{});
		for (float &sample : image.samples)
			sample = sample * from.scale + (chosen.has(Stage::Black) ? 0 : from.offset);
		return image;
	};

	/* Without a map, the stage for defects can only mean the search. */
	const bool mapped = correction_ && correction_->changesPixels();
	const bool search = runs(Stage::Defects) && !mapped;
	const bool colour = runs(Stage::Demosaic) || runs(Stage::Colour);
	LinearImage image;
	if (shot.tiled() || !(search || colour || runs(Stage::Lines))) {
		image = mosaicOf(shot);
	} else if (!mapped) {
		image = inPipeline(shot, stages);
	} else {
		Stages rest = { Stage::Black, Stage::Lines, Stage::Demosaic, Stage::Colour };
		for (const Stage stage : { Stage::Lines, Stage::Demosaic, Stage::Colour })
			rest = runs(stage) ? rest : rest.without(stage);
		image = inPipeline(shotOf(mosaicOf(shot), shot), rest);
	}
	destination_.write(
		linearOutput(std::move(image), shot, stages, correction(), destination_.type()));
}

/* The pipeline only demosaics and scales, since its search for defects would take stars. */
void Developer::writeSky(const Shot &shot)
{
	/* The sun's, so that stars like it are white. */
	constexpr pipeline::WhiteBalance kStarlight{ .kelvin = 5500 };

	LinearImage plane = mosaicOf(shot);
	pipeline::Source source = { .layout = shot.source.layout, .colour = shot.source.colour };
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

	const Shot stretched = shotOf(plane, { .source = source });
	pipeline::Config config = look_.config;
	config.stages = { Stage::Black, Stage::Demosaic, Stage::Colour };
	pipeline::Pipeline pipeline(stretched.source, config);
	const auto render = [&](const pipeline::Image &image) {
		pipeline.process(stretched.frame, {}, image);
	};
	writeRendering({ config.format, pipeline.size(), shot.frameRate, shot.metadata.orientation,
			 render, headerFor(shot, pipeline) },
		       destination_);
}

void Developer::writePicture(const Shot &shot)
{
	look_.controls.whiteBalance = lightIn(shot);
	/* A pipe shows nothing ahead, and a flash can fall between the frames that a file did. */
	if (brightened_ && makeRoomFor(formats::peakOf(*shot.stored)))
		pipeline_ = std::make_unique<pipeline::Pipeline>(*brightened_, look_.config);
	const auto render = [&](const pipeline::Image &image) {
		balance_->update(pipeline_->process(shot.frame, look_.controls, image));
	};
	writeRendering({ look_.config.format, pipeline_->size(), shot.frameRate,
			 shot.metadata.orientation, render, headerFor(shot, *pipeline_) },
		       destination_);
}

void Developer::write(Shot shot)
{
	if (correction_)
		correction_->inform(shot);
	shot.frame.digitalGain = gain_.value_or(shot.frame.digitalGain);

	if (!recipe_.stages) {
		if (shot.stored)
			shot.metadata.fits.history.emplace_back(
				"Interline: the samples are unchanged");
		writeRawStill(shot, look_.light, destination_);
	} else if (sky_) {
		writeSky(shot);
	} else if (makesPicture()) {
		writePicture(shot);
	} else {
		writeLinear(shot);
	}
	destination_.endFrame();
}

} /* namespace */

void develop(Input &input, const Recipe &recipe, Calibrations &calibrations,
	     formats::Destination &destination)
{
	const Shot *shot = input.next();
	for (int64_t i = 0; shot && i < recipe.skip; i++)
		shot = input.next();
	if (!shot)
		throw InputError(recipe.skip ? "--skip leaves no frame"
					     : "it holds no whole frame");

	Shot first = *shot;
	Developer developer(first, recipe, calibrations, destination, input.warnings);
	developer.write(std::move(first));

	const int64_t count = recipe.frames.value_or(
		destination.isStream() ? std::numeric_limits<int32_t>::max() : 1);
	while (destination.frames() < count && (shot = input.next()))
		developer.write(*shot);
	destination.finish();
}

} /* namespace interline */
