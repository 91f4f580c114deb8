/* SPDX-License-Identifier: MIT */
/* One thread's share of a picture, from the frame's samples to the image's bytes. */

#include "pipeline/output/band.h"

#include <algorithm>
#include <climits>

#include "pipeline/stages/detail.h"

namespace interline::pipeline {

namespace {

unsigned boundary(const Config &config, unsigned index)
{
	const unsigned groups = (config.size.height + Packer::kRowGroup - 1) / Packer::kRowGroup;
	return std::min(config.size.height, groups * index / config.threads * Packer::kRowGroup);
}

} /* namespace */

int rowStep(const FrameLayout &layout, Scan scan)
{
	return layout.interlaced && scan == Scan::Interlaced ? 2 : 1;
}

Band::Band(const Context &context, const FrontEnd &frontEnd, const Resampling &resampling,
	   const Config &config, unsigned index)
	: context_(context), resampling_(resampling),
	  rowStep_(rowStep(context.layout(), config.scan)), first_(boundary(config, index)),
	  end_(boundary(config, index + 1)), chain_(context.layout().width()),
	  scaler_(resampling, context.layout().width(), config.size.width),
	  bars_(config.size.width), packer_(config.format, config.size, rowStep_)
{
	planes_ = frontEnd.video(chain_, config);
	if (config.stages.has(Stage::Denoise))
		planes_ = addDenoise(chain_, context, planes_, rowStep_);
	if (config.stages.has(Stage::Sharpen))
		planes_[0] = addSharpen(chain_, context, planes_[0], rowStep_);
	chain_.finish({ planes_[0], planes_[1], planes_[2] }, resampling.rowsToKeep());
}

/* The row of the upright picture that row y of the image shows. */
unsigned Band::unflipped(unsigned y) const
{
	const unsigned height = resampling_.rows.size();
	if (!context_.controls.flipVertical)
		return y;
	/* Moving by a line keeps the order of the fields. */
	if (rowStep_ == 2 && height % 2 == 0)
		return y ? height - y : height - 2;
	return height - 1 - y;
}

VideoRows Band::pictureRows(unsigned y)
{
	const unsigned row = unflipped(y);
	if (resampling_.changesNothing) {
		chain_.advanceTo(row);
		return { planes_[0].row(row), planes_[1].row(row), planes_[2].row(row) };
	}
	chain_.advanceTo(resampling_.rows[row].last());
	return scaler_.scaled(planes_, row);
}

void Band::write(const Image &image)
{
	int top = INT_MAX;
	for (unsigned y = first_; y < end_; y++)
		top = std::min(top, resampling_.rows[unflipped(y)].first);
	chain_.start(top);

	const Controls &controls = context_.controls;
	const Controls picture = controls.testPattern ? Controls() : controls;
	for (unsigned i = first_; i < end_; i++) {
		const unsigned y = controls.flipVertical ? first_ + end_ - 1 - i : i;
		const VideoRows rows = controls.testPattern ? bars_.rows() : pictureRows(y);
		if (controls.flipHorizontal)
			packer_.write(scaler_.mirrored(rows), y, picture, image);
		else
			packer_.write(rows, y, picture, image);
	}
}

} /* namespace interline::pipeline */
