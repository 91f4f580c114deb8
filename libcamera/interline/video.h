/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The video node of an Interline camera
 */

#pragma once

#include <memory>
#include <optional>
#include <stdint.h>
#include <vector>

#include <linux/interline.h>
#include <linux/videodev2.h>

#include <libcamera/base/log.h>

#include <libcamera/color_space.h>
#include <libcamera/framebuffer.h>
#include <libcamera/geometry.h>
#include <libcamera/pixel_format.h>

#include "libcamera/internal/v4l2_videodevice.h"

namespace libcamera {

LOG_DECLARE_CATEGORY(Interline)

/* One pixel format at one size. */
struct InterlineFormat {
	bool isRaw() const { return colorSpace == ColorSpace::Raw; }

	PixelFormat pixelFormat;
	V4L2PixelFormat fourcc;
	Size size;
	unsigned int stride;
	unsigned int frameSize;
	std::optional<ColorSpace> colorSpace;
	/* Frame durations in microseconds, one at least, the default first. */
	std::vector<int64_t> durations;
};

/* What the node is to give, for a configuration. */
struct InterlineSetup {
	InterlineFormat format;
	/* Appended to each picture. */
	std::optional<InterlineFormat> raw;
	/* The streams are made from the node's buffers, and are not those themselves. */
	bool converted;
	/* The format has the durations of one readout mode, and a crop must add none. */
	bool fixedMode;
};

/* Adds the ioctls that V4L2VideoDevice has no function for. */
class InterlineVideo : public V4L2VideoDevice
{
public:
	using V4L2VideoDevice::V4L2VideoDevice;

	/* Of the sizes of a pixel format, the whole picture comes first. */
	std::vector<InterlineFormat> listFormats();
	/* Those that the present crop allows. */
	std::vector<int64_t> listDurations(V4L2PixelFormat fourcc,
					   const Size &size);
	Size pixelArraySize();
	Size unitCellSize();

	/* Sets the format too, as a V4L2 application may have changed it. */
	int openFor(const InterlineFormat &format);
	int setFrameDuration(int64_t duration);
	/* Returns the offset of the interline_raw_header. */
	int appendRaw(const InterlineFormat &raw);
	/* Buffers that the node will never see, with planes of those sizes. */
	int exportPlanes(unsigned int count, const std::vector<unsigned int> &sizes,
			 std::vector<std::unique_ptr<FrameBuffer>> *buffers);

	int subscribeToFrames();
	std::optional<interline_frame_event> frameEvent(uint32_t sequence);

private:
	bool setRawCrop(bool on);
	std::optional<InterlineFormat> describe(V4L2PixelFormat fourcc,
						const Size &size);
};

} /* namespace libcamera */
