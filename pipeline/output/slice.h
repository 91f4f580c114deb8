/* SPDX-License-Identifier: MIT */
/* One thread's share of a picture, from the frame's samples to the image's bytes. */

#pragma once

#include <deque>

#include "pipeline/engine/chain.h"
#include "pipeline/output/packer.h"
#include "pipeline/output/route.h"
#include "pipeline/stages/front_end.h"

namespace interline::pipeline {

class Slice
{
public:
	/* The slice is the `index`th of `config.threads`. */
	Slice(const Context &context, const FrontEnd &frontEnd, const Route &route,
	      const Config &config, unsigned index);

	void write(const Image &image);

private:
	/* One row of video on its own. */
	struct VideoBuffer {
		explicit VideoBuffer(unsigned width) : luma(width), blue(width), red(width) {}

		VideoRows rows() const { return { luma.row(), blue.row(), red.row() }; }

		RowBuffer luma;
		RowBuffer blue;
		RowBuffer red;
	};

	void addVideo(const FrontEnd &frontEnd, const Route &route, const Config &config);
	void addDetail(const VideoShape &shape, double noiseShare);
	unsigned unflipped(unsigned y) const;
	VideoRows pictureRows(unsigned y);
	VideoRows mirrored(const VideoRows &rows) const;

	const Context &context_;
	const Resampling &resampling_;
	unsigned first_;
	unsigned end_;
	/* One for each size that the picture goes through. `planes_` are the last one's. */
	std::deque<Chain> chains_;
	VideoPlanes planes_;
	VideoBuffer bars_;
	VideoBuffer mirrored_;
	Packer packer_;
};

} /* namespace interline::pipeline */
