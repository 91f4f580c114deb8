/* SPDX-License-Identifier: MIT */
/* One thread's share of a picture, from the frame's samples to the image's bytes. */

#include "pipeline/output/slice.h"

#include <algorithm>
#include <cmath>

#include "pipeline/output/scaler.h"
#include "pipeline/stages/stages.h"

namespace interline::pipeline {

namespace {

/* Up to this growth, denoising costs less after the scaler, where chroma may have half the rows. */
constexpr double kLittleGrowth = 1.25;

unsigned boundary(const Config &config, unsigned index)
{
	const unsigned groups = (config.size.height + Packer::kRowGroup - 1) / Packer::kRowGroup;
	return std::min(config.size.height, groups * index / config.threads * Packer::kRowGroup);
}

/* The test pattern: white, yellow, cyan, green, magenta, red, blue and black, at full strength. */
void paintBars(const VideoRows &rows, unsigned width)
{
	for (unsigned x = 0; x < width; x++) {
		const unsigned bar = 8 * x / width;
		const bool green = !(bar & 4);
		const bool red = !(bar & 2);
		const bool blue = !(bar & 1);
		const double luma = kRedInLuma * red + kGreenInLuma * green + kBlueInLuma * blue;
		*rows[0].at(x) = std::lround(kWhite * luma);
		*rows[1].at(x) = std::lround(kWhite * (blue - luma));
		*rows[2].at(x) = std::lround(kWhite * (red - luma));
	}
}

} /* namespace */

Slice::Slice(const Context &context, const FrontEnd &frontEnd, const Route &route,
	     const Config &config, unsigned index)
	: context_(context), resampling_(route.video), first_(boundary(config, index)),
	  end_(boundary(config, index + 1)), bars_(config.size.width), mirrored_(config.size.width),
	  packer_(config.format, config.size, resampling_.shape)
{
	const VideoShape &shape = resampling_.shape;
	addVideo(frontEnd, route, config);

	const bool detailFirst = route.growth > kLittleGrowth;
	if (detailFirst)
		addDetail({ shape.rowStep, shape.pairedChroma }, route.noiseShare);
	if (!resampling_.top) {
		Chain &source = chains_.back();
		planes_ = addScaler(chains_.emplace_back(config.size.width), source, planes_,
				    resampling_);
	} else if (shape.halvedChroma && !route.tiled) {
		planes_ = addChromaHalving(chains_.back(), planes_);
	}
	/* Shrinking averages the noise. */
	if (!detailFirst)
		addDetail(shape, route.noiseShare * std::sqrt(std::min(1.0, route.growth)));

	/* A row may have the chroma of the one before, and a flip may go back a row in a field. */
	chains_.back().finish({ planes_.begin(), planes_.end() }, 3);
	paintBars(bars_.rows(), config.size.width);
}

void Slice::addVideo(const FrontEnd &frontEnd, const Route &route, const Config &config)
{
	const unsigned width = context_.layout().width();
	Chain &whole = route.shrinksEarly()
			       ? chains_.emplace_back(width)
			       : chains_.emplace_back(width, resampling_.spanOf(width));
	if (!context_.fastBayer(config)) {
		planes_ = frontEnd.video(whole, config);
		return;
	}

	const Pattern &pattern = context_.pattern();
	const ToneOptions options = frontEnd.toneOptions(config);
	BayerPlanes bayer = frontEnd.fastBayer(whole, route.shrinksEarly() ? Roughness::Own
									   : Roughness::Nearby);
	if (route.binned) {
		Chain &half = chains_.emplace_back(width / 2);
		planes_ = addTone(half, context_, addBinning(half, whole, pattern, bayer), options);
		return;
	}
	if (route.mosaic) {
		Chain &small = chains_.emplace_back(config.size.width);
		bayer = addMosaicScaler(small, whole, pattern, bayer, *route.mosaic);
	}
	planes_ = route.tiled ? addToneByTiles(chains_.back(), context_, bayer)
			      : addBayerTone(chains_.back(), context_, bayer, options);
}

void Slice::addDetail(const VideoShape &shape, double noiseShare)
{
	Chain &chain = chains_.back();
	if (context_.stages.has(Stage::Denoise))
		planes_ = addDenoise(chain, context_, planes_, shape, noiseShare);
	if (context_.stages.has(Stage::Sharpen))
		planes_[0] = addSharpen(chain, context_, planes_[0], shape.rowStep, noiseShare);
}

/* The row of the upright picture that row y of the image shows. */
unsigned Slice::unflipped(unsigned y) const
{
	const unsigned height = resampling_.size.height;
	if (!context_.controls.flipVertical)
		return y;
	/* Moving by a line keeps the order of the fields. */
	if (resampling_.shape.rowStep == 2 && height % 2 == 0)
		return y ? height - y : height - 2;
	return height - 1 - y;
}

VideoRows Slice::pictureRows(unsigned y)
{
	const int row = resampling_.top.value_or(0) + unflipped(y);
	const int chromaRow = resampling_.shape.halvedChroma ? row & ~1 : row;
	const int skipped = resampling_.top ? resampling_.left / 2 : 0;
	const auto cut = [&](size_t plane, int from) {
		const Row<Sample> whole = planes_[plane].row(from);
		return Row<Sample>{ whole.even + skipped, whole.odd + skipped };
	};
	chains_.back().advanceTo(row);
	return { cut(0, row), cut(1, chromaRow), cut(2, chromaRow) };
}

VideoRows Slice::mirrored(const VideoRows &rows) const
{
	const VideoRows result = mirrored_.rows();
	for (size_t plane = 0; plane < rows.size(); plane++)
		mirror(rows[plane], resampling_.size.width, result[plane]);
	return result;
}

void Slice::write(const Image &image)
{
	unsigned top = resampling_.size.height;
	for (unsigned y = first_; y < end_; y++)
		top = std::min(top, unflipped(y));
	chains_.back().start(resampling_.top.value_or(0) + top);

	const Controls &controls = context_.controls;
	const Controls picture = controls.testPattern ? Controls() : controls;
	for (unsigned i = first_; i < end_; i++) {
		const unsigned y = controls.flipVertical ? first_ + end_ - 1 - i : i;
		const VideoRows rows = controls.testPattern ? bars_.rows() : pictureRows(y);
		if (controls.flipHorizontal)
			packer_.write(mirrored(rows), y, picture, image);
		else
			packer_.write(rows, y, picture, image);
	}
}

} /* namespace interline::pipeline */
