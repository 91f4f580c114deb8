/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The video node of an Interline camera
 */

#include "video.h"

#include <algorithm>
#include <errno.h>
#include <fcntl.h>
#include <numeric>
#include <string.h>
#include <utility>

#include "compat.h"

namespace libcamera {

namespace {

constexpr uint32_t kMicrosecondsPerSecond = 1000000;

constexpr uint32_t kBayerFourccs[] = {
	V4L2_PIX_FMT_SBGGR16,
	V4L2_PIX_FMT_SGBRG16,
	V4L2_PIX_FMT_SGRBG16,
	V4L2_PIX_FMT_SRGGB16,
};

std::unique_ptr<FrameBuffer> splitIntoPlanes(const SharedFD &memory,
					     const std::vector<unsigned int> &sizes)
{
	std::vector<FrameBuffer::Plane> planes;
	unsigned int offset = 0;

	for (const unsigned int size : sizes) {
		planes.push_back({ memory, offset, size });
		offset += size;
	}

	return std::make_unique<FrameBuffer>(planes);
}

} /* namespace */

std::vector<InterlineFormat> InterlineVideo::listFormats()
{
	std::vector<InterlineFormat> list;
	const bool rawCrop = setRawCrop(false);

	/* A Bayer mosaic is offered as grey too, for those who know no better name. */
	Formats offered = formats();
	for (const uint32_t bayer : kBayerFourccs) {
		if (offered.count(V4L2PixelFormat(bayer)))
			offered.erase(V4L2PixelFormat(V4L2_PIX_FMT_Y16));
	}

	for (const auto &[fourcc, sizes] : offered) {
		for (const SizeRange &size : sizes) {
			if (auto format = describe(fourcc, size.max))
				list.push_back(std::move(*format));
		}
	}

	setRawCrop(rawCrop);
	return list;
}

/*
 * A V4L2 application may have left this on, and raw streams are always whole.
 * Returns what it was.
 */
bool InterlineVideo::setRawCrop(bool on)
{
	struct v4l2_control control = { INTERLINE_CID_RAW_CROP, 0 };
	const bool before = !ioctl(VIDIOC_G_CTRL, &control) && control.value;

	control.value = on;
	if (on != before)
		ioctl(VIDIOC_S_CTRL, &control);

	return before;
}

std::optional<InterlineFormat> InterlineVideo::describe(V4L2PixelFormat fourcc,
							const Size &size)
{
	V4L2DeviceFormat tried;
	tried.fourcc = fourcc;
	tried.size = size;
	if (tryFormat(&tried))
		return std::nullopt;

	/* libcamera takes grey for YUV, and gives even raw grey an encoding. */
	if (tried.colorSpace &&
	    tried.colorSpace->primaries == ColorSpace::Primaries::Raw)
		tried.colorSpace = ColorSpace::Raw;

	/* Early versions give RGB an encoding too, which makes it sYCC. */
	if (fourcc == V4L2PixelFormat(V4L2_PIX_FMT_RGB24))
		tried.colorSpace = ColorSpace::Srgb;

	InterlineFormat format{
		compat::toPixelFormat(fourcc),
		fourcc,
		size,
		tried.planes[0].bpl,
		tried.planes[0].size,
		tried.colorSpace,
		listDurations(fourcc, size),
	};
	if (!format.pixelFormat.isValid() || format.durations.empty())
		return std::nullopt;

	return format;
}

std::vector<int64_t> InterlineVideo::listDurations(V4L2PixelFormat fourcc,
						   const Size &size)
{
	std::vector<int64_t> durations;

	struct v4l2_frmivalenum entry = {};
	entry.pixel_format = fourcc;
	entry.width = size.width;
	entry.height = size.height;

	for (; !ioctl(VIDIOC_ENUM_FRAMEINTERVALS, &entry); entry.index++) {
		const int64_t numerator = entry.discrete.numerator;
		durations.push_back(numerator * kMicrosecondsPerSecond /
				    entry.discrete.denominator);
	}

	return durations;
}

Size InterlineVideo::pixelArraySize()
{
	struct v4l2_selection selection = {};
	selection.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	selection.target = V4L2_SEL_TGT_NATIVE_SIZE;

	if (ioctl(VIDIOC_G_SELECTION, &selection))
		return {};

	return { selection.r.width, selection.r.height };
}

Size InterlineVideo::unitCellSize()
{
	struct v4l2_area area = {};

	struct v4l2_ext_control control = {};
	control.id = V4L2_CID_UNIT_CELL_SIZE;
	control.size = sizeof(area);
	control.ptr = &area;

	struct v4l2_ext_controls list = {};
	list.count = 1;
	list.controls = &control;

	if (ioctl(VIDIOC_G_EXT_CTRLS, &list))
		return {};

	return { area.width, area.height };
}

int InterlineVideo::openFor(const InterlineFormat &format)
{
	int ret = open();
	if (ret)
		return ret;

	/* If the node is busy, the format is refused too. */
	setRawCrop(false);

	V4L2DeviceFormat applied;
	applied.fourcc = format.fourcc;
	applied.size = format.size;

	ret = setFormat(&applied);
	if (ret)
		return ret;

	if (applied.fourcc != format.fourcc || applied.size != format.size) {
		LOG(Interline, Error)
			<< format.size << "-" << format.pixelFormat
			<< " is no longer on offer, check the controls readout_mode and binning";
		return -EINVAL;
	}

	return 0;
}

int InterlineVideo::setFrameDuration(int64_t duration)
{
	struct v4l2_streamparm parm = {};
	parm.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	parm.parm.capture.timeperframe.numerator = duration;
	parm.parm.capture.timeperframe.denominator = kMicrosecondsPerSecond;

	int ret = ioctl(VIDIOC_S_PARM, &parm);
	if (ret)
		LOG(Interline, Error)
			<< "Failed to set the frame interval: " << strerror(-ret);

	return ret;
}

int InterlineVideo::appendRaw(const InterlineFormat &raw)
{
	struct interline_append_raw append = { raw.fourcc, raw.size.width, raw.size.height, 0 };

	int ret = ioctl(INTERLINE_VIDIOC_APPEND_RAW, &append);
	if (!ret)
		return append.offset;

	LOG(Interline, Error)
		<< "Failed to get " << raw.size << " raw frames beside the pictures: "
		<< (ret == -ENOTTY ? "the kernel module or the daemon is too old" : strerror(-ret));
	return ret;
}

/* The node is the one source of dma-bufs that every member of video can use. */
int InterlineVideo::exportPlanes(unsigned int count, const std::vector<unsigned int> &sizes,
				 std::vector<std::unique_ptr<FrameBuffer>> *buffers)
{
	struct v4l2_create_buffers create = {};
	create.count = count;
	create.memory = V4L2_MEMORY_MMAP;
	create.format.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;

	int ret = ioctl(VIDIOC_G_FMT, &create.format);
	if (ret)
		return ret;

	/* It makes none that are too small for its own format. */
	uint32_t &size = create.format.fmt.pix.sizeimage;
	size = std::max(size, std::accumulate(sizes.begin(), sizes.end(), 0U));
	ret = ioctl(VIDIOC_CREATE_BUFS, &create);
	if (ret || create.count < count)
		return ret ? ret : -ENOMEM;

	for (unsigned int i = 0; i < count; i++) {
		struct v4l2_exportbuffer exported = {};
		exported.type = create.format.type;
		exported.index = create.index + i;
		exported.flags = O_RDWR | O_CLOEXEC;

		ret = ioctl(VIDIOC_EXPBUF, &exported);
		if (ret)
			return ret;

		buffers->push_back(splitIntoPlanes(SharedFD(UniqueFD(exported.fd)), sizes));
	}

	return count;
}

int InterlineVideo::subscribeToFrames()
{
	struct v4l2_event_subscription subscription = {};
	subscription.type = INTERLINE_EVENT_FRAME;

	int ret = ioctl(VIDIOC_SUBSCRIBE_EVENT, &subscription);
	if (ret)
		LOG(Interline, Error)
			<< "Failed to subscribe to frame events: " << strerror(-ret);

	return ret;
}

/*
 * The driver sends a frame's event before it completes the buffer, and has room
 * for more events than there can be buffers. There is thus no need to wait.
 */
std::optional<interline_frame_event> InterlineVideo::frameEvent(uint32_t sequence)
{
	struct v4l2_event event = {};

	while (!ioctl(VIDIOC_DQEVENT, &event)) {
		struct interline_frame_event frame;
		memcpy(&frame, event.u.data, sizeof(frame));
		if (frame.sequence == sequence)
			return frame;
	}

	return std::nullopt;
}

} /* namespace libcamera */
