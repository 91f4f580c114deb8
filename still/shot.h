/* SPDX-License-Identifier: MIT */
/* One raw frame with all that is known of it, from a camera or from a file. */

#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "formats/raster.h"
#include "pipeline/source.h"
#include "still/source_info.h"

namespace interline {

/* It borrows a camera's samples, and a file's image. */
struct Shot {
	/* The file's own value for a pixel of the picture. It needs `stored`. */
	float storedAt(unsigned x, unsigned y) const;
	/* Each pixel of a file in three colours is a whole tile of the source. */
	bool tiled() const { return stored && stored->channels == 3; }
	/* In the file's units, where there is no optical black. */
	double fixedBlack() const { return source.blackLevel * scale + offset; }
	/* The pipeline takes whole numbers of 16 bits. */
	uint16_t sampleFor(double value) const
	{
		return std::clamp((value - offset) / scale + 0.5, 0.0, 65535.0);
	}

	/* For a frame that did not come from a camera: gives it fields of its own. */
	void makeFields();
	/* `valueAt(x)` is in the file's units. */
	template<typename ValueAt>
	void fill(FrameLayout::Line line, const ValueAt &valueAt)
	{
		const size_t length = source.layout.lineLength;
		uint16_t *samples = &(*fields)[line.field][line.index * length];
		for (unsigned x = 0; x < length; x++)
			samples[x] = sampleFor(valueAt(x));
	}

	pipeline::Source source;
	pipeline::Frame frame;
	formats::Metadata metadata;
	double frameRate = 25;
	/* The image as its file held it, if there was one. A pixel of three colours is a tile. */
	const formats::Raster *stored = nullptr;
	/* A value in that file is a sample times `scale`, plus `offset`. */
	double scale = 1;
	double offset = 0;
	/* The file has fractions or a wide range, which the samples have only roughly. */
	bool rounded = false;
	/* 65535 for a file whose values run from 0 to 1, as Siril writes them. */
	double dnPerValue = 1;
	std::shared_ptr<std::vector<std::vector<uint16_t>>> fields; /* its copies share them */
};

/* Without a frame, it is what is known before the exposure. */
Shot shotOf(const SourceInfo &info, const Mode &mode, const pipeline::Frame &frame = {});

} /* namespace interline */
