/* SPDX-License-Identifier: MIT */
/* The raw stream from a SoC's camera receiver, a field to a buffer. */

#include "camera/ports/v4l2_receiver.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <system_error>

#include <linux/media-bus-format.h>
#include <linux/videodev2.h>

#include <fmt/core.h>
#include <libv4l2.h>

#include "base/descriptor.h"
#include "camera/ports/media_graph.h"

namespace interline {

namespace {

/* Two frames of three fields. */
constexpr size_t kBuffers = 6;
/* Large fields get fewer. One must fill while another is read, whatever that takes. */
constexpr size_t kFewestBuffers = 2;

/* MEDIA_BUS_FMT_Y16_1X16, which Linux 6.1's headers may lack. */
constexpr uint32_t kBusY16 = 0x202e;

struct RawCode {
	unsigned bits;
	uint32_t fourcc;
	uint32_t bus;
};

/*
 * Receivers pass raw samples on untouched, whatever the mosaic. SBGGR8 comes last of its size,
 * since am437x-vpfe takes it as a call for A-law compression.
 */
constexpr RawCode kRawCodes[] = {
	{ 8, V4L2_PIX_FMT_SRGGB8, MEDIA_BUS_FMT_SRGGB8_1X8 },
	{ 8, V4L2_PIX_FMT_GREY, MEDIA_BUS_FMT_Y8_1X8 },
	{ 8, V4L2_PIX_FMT_SBGGR8, MEDIA_BUS_FMT_SBGGR8_1X8 },
	{ 10, V4L2_PIX_FMT_SBGGR10, MEDIA_BUS_FMT_SBGGR10_1X10 },
	{ 10, V4L2_PIX_FMT_SRGGB10, MEDIA_BUS_FMT_SRGGB10_1X10 },
	{ 10, V4L2_PIX_FMT_Y10, MEDIA_BUS_FMT_Y10_1X10 },
	{ 12, V4L2_PIX_FMT_SBGGR12, MEDIA_BUS_FMT_SBGGR12_1X12 },
	{ 12, V4L2_PIX_FMT_SRGGB12, MEDIA_BUS_FMT_SRGGB12_1X12 },
	{ 12, V4L2_PIX_FMT_Y12, MEDIA_BUS_FMT_Y12_1X12 },
	{ 14, V4L2_PIX_FMT_SBGGR14, MEDIA_BUS_FMT_SBGGR14_1X14 },
	{ 14, V4L2_PIX_FMT_SRGGB14, MEDIA_BUS_FMT_SRGGB14_1X14 },
	{ 14, V4L2_PIX_FMT_Y14, MEDIA_BUS_FMT_Y14_1X14 },
	{ 16, V4L2_PIX_FMT_SBGGR16, MEDIA_BUS_FMT_SBGGR16_1X16 },
	{ 16, V4L2_PIX_FMT_SRGGB16, MEDIA_BUS_FMT_SRGGB16_1X16 },
	{ 16, V4L2_PIX_FMT_Y16, kBusY16 },
};

/* A v4l2_buffer of either API. The multi-planar one keeps sizes and offset in a plane. */
struct Buffer : v4l2_buffer {
	Buffer(uint32_t bufferType, unsigned at) : v4l2_buffer{ .index = at, .type = bufferType }
	{
		memory = V4L2_MEMORY_MMAP;
		if (planar()) {
			m.planes = &plane;
			length = 1;
		}
	}
	Buffer(const Buffer &) = delete;
	Buffer &operator=(const Buffer &) = delete;

	bool planar() const { return V4L2_TYPE_IS_MULTIPLANAR(type); }
	size_t size() const { return planar() ? plane.length : length; }
	size_t used() const { return planar() ? plane.bytesused : bytesused; }
	uint32_t offset() const { return planar() ? plane.m.mem_offset : m.offset; }

	v4l2_plane plane = {};
};

/* Buffers are uncached unless they are asked for so. A driver that cannot ignores the flag. */
v4l2_requestbuffers requestFor(uint32_t type, unsigned count)
{
	return { .count = count,
		 .type = type,
		 .memory = V4L2_MEMORY_MMAP,
		 .flags = V4L2_MEMORY_FLAG_NON_COHERENT };
}

/*
 * A receiver keeps a narrow bus in the low bits of a pixel. The stream has it in the top ones.
 * At -O2, GCC makes vectors only of a loop whose count it knows: hence the blocks.
 */
template<typename Pixel, size_t Block = 16 / sizeof(Pixel)>
void justify(const uint8_t *from, size_t pixels, unsigned busWidth, uint8_t *to)
{
	const uint16_t factor = 1 << (16 - busWidth);
	size_t i = 0;
	for (; i + Block <= pixels; i += Block) {
		std::array<Pixel, Block> narrow;
		std::array<uint16_t, Block> words;
		std::memcpy(narrow.data(), from + i * sizeof(Pixel), sizeof(narrow));
		for (size_t k = 0; k < Block; k++)
			words[k] = narrow[k] * factor;
		std::memcpy(to + i * sizeof(uint16_t), words.data(), sizeof(words));
	}
	if constexpr (Block > 1)
		justify<Pixel, 1>(from + i * sizeof(Pixel), pixels - i, busWidth,
				  to + i * sizeof(uint16_t));
}

uint32_t bufferType(int fd, const std::filesystem::path &device)
{
	v4l2_capability capability = {};
	if (v4l2_ioctl(fd, VIDIOC_QUERYCAP, &capability) < 0)
		throwErrno(device.string() + " is not a V4L2 device");

	return capability.device_caps & V4L2_CAP_VIDEO_CAPTURE_MPLANE
		       ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
		       : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

} /* namespace */

V4l2Receiver::V4l2Receiver(const StreamSpec &spec) : spec_(spec)
{
	UniqueFd fd = UniqueFd::open(spec.device, O_RDWR | O_NONBLOCK);
	struct stat status;
	if (fstat(fd.get(), &status) < 0)
		throwErrno(spec.device);
	node_ = status.st_rdev;
	type_ = bufferType(fd.get(), spec.device);

	/* libv4l2 knows single planes only, and passes on the calls for a file that it has not. */
	if (!V4L2_TYPE_IS_MULTIPLANAR(type_) && v4l2_fd_open(fd.get(), V4L2_DISABLE_CONVERSION) < 0)
		throwErrno(spec.device.string() + " is not a capture device");
	fd_ = fd.release();
}

V4l2Receiver::~V4l2Receiver()
{
	V4l2Receiver::stop();
	v4l2_close(fd_);
}

void V4l2Receiver::control(unsigned long request, void *argument, const char *action)
{
	if (v4l2_ioctl(fd_, request, argument) < 0)
		throwErrno(fmt::format("{} cannot {}", spec_.device.string(), action));
}

void V4l2Receiver::start(unsigned wordsPerLine, unsigned linesPerField)
{
	stop();
	setFormat(wordsPerLine, linesPerField);
	mapBuffers();

	control(VIDIOC_STREAMON, &type_, "start");
}

void V4l2Receiver::setFormat(unsigned width, unsigned lines)
{
	width_ = width;
	lines_ = lines;
	line_.resize(lineBytes());

	std::string cause = "it has no such format";
	for (const RawCode &code : kRawCodes) {
		if (code.bits != spec_.busWidth)
			continue;

		const std::optional<Format> given = requestFormat(code.fourcc);
		if (!given)
			continue;

		stride_ = given->stride;
		if (given->width < width || given->lines < lines)
			cause = fmt::format("it takes at most {}x{}", given->width, given->lines);
		else if (stride_ < lineBytes())
			cause = fmt::format("it gives a line {} bytes, not {}", stride_,
					    lineBytes());
		else if (configureMediaGraph(node_, { code.bus, width, lines }))
			return;
		else
			cause = "a subdevice on the way refuses them";
	}

	throw std::system_error(std::make_error_code(std::errc::not_supported),
				fmt::format("{} cannot receive {}x{} raw pixels of {} bits, as {}",
					    spec_.device.string(), width, lines, spec_.busWidth,
					    cause));
}

/* Nothing if the driver has put another pixel format in its place. */
std::optional<V4l2Receiver::Format> V4l2Receiver::requestFormat(uint32_t fourcc)
{
	/* The formats of the two APIs begin alike. */
	v4l2_format format = { .type = type_ };
	format.fmt.pix = { uint32_t(width_), uint32_t(lines_), fourcc, V4L2_FIELD_NONE };
	control(VIDIOC_S_FMT, &format, "take a format");

	const v4l2_pix_format &given = format.fmt.pix;
	if (given.pixelformat != fourcc)
		return std::nullopt;

	return Format{ given.width, given.height,
		       V4L2_TYPE_IS_MULTIPLANAR(type_) ? format.fmt.pix_mp.plane_fmt[0].bytesperline
						       : given.bytesperline };
}

void V4l2Receiver::mapBuffers()
{
	const size_t fitting = kFewestBuffers * kMaxFieldBytes / (stride_ * lines_);
	v4l2_requestbuffers request =
		requestFor(type_, std::clamp(fitting, kFewestBuffers, kBuffers));
	control(VIDIOC_REQBUFS, &request, "allocate buffers");

	for (unsigned index = 0; index < request.count; index++) {
		Buffer buffer(type_, index);
		control(VIDIOC_QUERYBUF, &buffer, "describe a buffer");

		void *memory = v4l2_mmap(nullptr, buffer.size(), PROT_READ, MAP_SHARED, fd_,
					 buffer.offset());
		if (memory == MAP_FAILED)
			throwErrno(spec_.device.string() + " cannot map a buffer");

		buffers_.emplace_back(static_cast<uint8_t *>(memory), buffer.size());
		queue(index);
	}
}

void V4l2Receiver::queue(unsigned index)
{
	Buffer buffer(type_, index);
	control(VIDIOC_QBUF, &buffer, "queue a buffer");
}

/* A buffer that the driver flags as damaged is passed on too: the stream's checksum decides. */
std::optional<V4l2Receiver::Cursor> V4l2Receiver::dequeue(std::chrono::nanoseconds timeout)
{
	const int events = waitFor(fd_, POLLIN, timeout);
	if (!events)
		return std::nullopt;

	Buffer buffer(type_, 0);
	if (v4l2_ioctl(fd_, VIDIOC_DQBUF, &buffer) < 0) {
		if (errno == EAGAIN && !(events & (POLLERR | POLLHUP)))
			return std::nullopt;
		throwErrno(spec_.device);
	}

	const size_t used = std::min(buffer.used(), buffers_.at(buffer.index).size());
	const size_t wholeLines = (used + stride_ - lineBytes()) / stride_;
	return Cursor{ buffer.index, 0, std::min(wholeLines, lines_) * width_ };
}

size_t V4l2Receiver::read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout)
{
	if (!cursor_)
		cursor_ = dequeue(timeout);
	if (!cursor_)
		return 0;

	size_t count = 0;
	while (count + 2 <= buffer.size() && cursor_->position < cursor_->end) {
		const size_t line = cursor_->position / width_;
		const size_t column = cursor_->position % width_;
		const size_t pixels = std::min(width_ - column, (buffer.size() - count) / 2);
		const uint8_t *from = &buffers_[cursor_->index][line * stride_];

		copy(from + column * pixelBytes(), pixels, &buffer[count]);
		count += 2 * pixels;
		cursor_->position += pixels;
	}

	if (cursor_->position == cursor_->end)
		queue(std::exchange(cursor_, std::nullopt)->index);

	return count;
}

/* Each load from an uncached buffer goes to memory, and memcpy() makes the widest loads. */
void V4l2Receiver::copy(const uint8_t *from, size_t pixels, uint8_t *to)
{
	std::memcpy(line_.data(), from, pixels * pixelBytes());
	if (pixelBytes() == 1)
		justify<uint8_t>(line_.data(), pixels, spec_.busWidth, to);
	else
		justify<uint16_t>(line_.data(), pixels, spec_.busWidth, to);
}

/* The device may be gone, and then there is nothing to stop. */
void V4l2Receiver::stop() noexcept
{
	if (buffers_.empty())
		return;

	v4l2_ioctl(fd_, VIDIOC_STREAMOFF, &type_);

	for (const std::span<uint8_t> &memory : buffers_)
		v4l2_munmap(memory.data(), memory.size());
	buffers_.clear();
	cursor_.reset();

	v4l2_requestbuffers request = requestFor(type_, 0);
	v4l2_ioctl(fd_, VIDIOC_REQBUFS, &request);
}

} /* namespace interline */
