/* SPDX-License-Identifier: MIT */
/* From raw fields to pictures. */

#pragma once

#include <memory>
#include <optional>
#include <span>

#include "pipeline/image.h"
#include "pipeline/settings.h"
#include "pipeline/source.h"
#include "pipeline/statistics.h"

namespace interline::pipeline {

/* How many of a frame's columns and lines one pixel of its picture spans. */
struct Scale {
	double across = 1;
	double down = 1;
};

/*
 * One stream. measure(), process() and peak() neither throw nor allocate; the rest throw
 * InputError.
 */
class Pipeline
{
public:
	/* Move a source with a large calibration in: each plane is freed once it is packed. */
	Pipeline(Source source, const Config &config);
	~Pipeline();

	Size size() const;
	Scale scale() const;

	/*
	 * From now on, scales that part of the sensor's effective pixels to size(), or the middle
	 * of it if its shape is another. The whole picture is still measured, and raw formats
	 * still show it.
	 */
	void crop(const std::optional<Rectangle> &part);

	/*
	 * In place of Config::threads. Throws std::system_error, and stays as it was, if it cannot.
	 */
	void useThreads(unsigned count);

	/*
	 * A caller's buffers, once they are seen to be large enough: the samples of a frame's
	 * `index`th field, and the room for a picture. A stride of 0 leaves no gap between rows.
	 */
	Field field(unsigned index, std::span<const uint16_t> samples, size_t stride = 0) const;
	Image image(std::span<uint8_t> bytes, size_t stride = 0) const;

	/* Measures a frame and makes no picture. The result lasts until the next frame. */
	const Statistics &measure(const Frame &frame);

	/* Measures a frame and writes its picture, and nothing between its rows, to `image`. */
	const Statistics &process(const Frame &frame, const Controls &controls, const Image &image);

	/* Of the frame that was last measured, whose samples must still be there. */
	Peak peak(const WhiteBalance &light);

	/*
	 * The balance that makes an area white, in pixels of the picture that `controls` give.
	 * Throws if the area is outside that, overexposed, too dark or too strongly coloured.
	 */
	WhiteBalance whiteIn(const Frame &frame, const Rectangle &area,
			     const Controls &controls = {});

private:
	struct Parts;
	std::unique_ptr<Parts> parts_;
};

} /* namespace interline::pipeline */
