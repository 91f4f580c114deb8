/* SPDX-License-Identifier: MIT */
/* A plain V4L2 application. */

#include "tests/vm/harness/video.h"

#include <cerrno>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <system_error>
#include <unistd.h>

#include "tests/support/child.h"

namespace interline::test {

using namespace std::chrono;

int tryIoctl(int fd, unsigned long request, void *argument)
{
	return ioctl(fd, request, argument) < 0 ? errno : 0;
}

microseconds timeOf(const v4l2_buffer &buffer)
{
	return seconds(buffer.timestamp.tv_sec) + microseconds(buffer.timestamp.tv_usec);
}

microseconds now()
{
	return duration_cast<microseconds>(steady_clock::now().time_since_epoch());
}

Video::Video(const std::string &path) : fd_(open(path.c_str(), O_RDWR | O_CLOEXEC))
{
	if (fd_ < 0)
		throw std::system_error(errno, std::generic_category(), "'" + path + "'");
}

Video::~Video()
{
	unmap();
	close(fd_);
}

void Video::require(int error, unsigned long request)
{
	if (error)
		throw std::system_error(error, std::generic_category(),
					"V4L2 ioctl " + std::to_string(_IOC_NR(request)));
}

int Video::poll(short events, milliseconds limit) const
{
	pollfd entry{ fd_, events, 0 };
	::poll(&entry, 1, limit.count());
	return entry.revents;
}

bool Video::hasSignal() const
{
	return !(call(VIDIOC_ENUMINPUT, v4l2_input{}).status & V4L2_IN_ST_NO_SIGNAL);
}

v4l2_pix_format Video::format() const
{
	return call(VIDIOC_G_FMT, v4l2_format{ .type = kType }).fmt.pix;
}

v4l2_pix_format Video::setFormat(uint32_t fourcc, unsigned width, unsigned height, uint32_t field)
{
	const v4l2_pix_format old = format();
	v4l2_format wanted{ .type = kType };
	wanted.fmt.pix = { width ? width : old.width, height ? height : old.height, fourcc, field };
	return call(VIDIOC_S_FMT, wanted).fmt.pix;
}

v4l2_fract Video::interval() const
{
	return call(VIDIOC_G_PARM, v4l2_streamparm{ .type = kType }).parm.capture.timeperframe;
}

v4l2_fract Video::setInterval(v4l2_fract interval)
{
	v4l2_streamparm wanted{ .type = kType };
	wanted.parm.capture.timeperframe = interval;
	return call(VIDIOC_S_PARM, wanted).parm.capture.timeperframe;
}

v4l2_query_ext_ctrl Video::describe(uint32_t control) const
{
	return call(VIDIOC_QUERY_EXT_CTRL, v4l2_query_ext_ctrl{ .id = control });
}

int64_t Video::get(uint32_t control) const
{
	v4l2_ext_control value{ .id = control };
	call(VIDIOC_G_EXT_CTRLS, v4l2_ext_controls{ .count = 1, .controls = &value });
	return describe(control).type == V4L2_CTRL_TYPE_INTEGER64 ? value.value64 : value.value;
}

void Video::set(uint32_t control, int64_t value)
{
	v4l2_ext_control wanted{ .id = control };
	if (describe(control).type == V4L2_CTRL_TYPE_INTEGER64)
		wanted.value64 = value;
	else
		wanted.value = value;
	call(VIDIOC_S_EXT_CTRLS, v4l2_ext_controls{ .count = 1, .controls = &wanted });
}

void Video::unmap()
{
	for (const std::span<uint8_t> buffer : buffers_)
		munmap(buffer.data(), buffer.size());
	buffers_.clear();
}

unsigned Video::allocate(unsigned count)
{
	unmap();
	count = call(VIDIOC_REQBUFS, v4l2_requestbuffers{ count, kType, V4L2_MEMORY_MMAP }).count;
	for (unsigned index = 0; index < count; index++) {
		const v4l2_buffer buffer = call(VIDIOC_QUERYBUF, v4l2_buffer{ index, kType });
		void *data = mmap(nullptr, buffer.length, PROT_READ | PROT_WRITE, MAP_SHARED, fd_,
				  buffer.m.offset);
		if (data == MAP_FAILED)
			throw std::system_error(errno, std::generic_category(), "mmap");
		buffers_.emplace_back(static_cast<uint8_t *>(data), buffer.length);
	}
	return count;
}

void Video::queue(unsigned index)
{
	call(VIDIOC_QBUF, v4l2_buffer{ .index = index, .type = kType, .memory = V4L2_MEMORY_MMAP });
}

v4l2_buffer Video::dequeue()
{
	require(poll(POLLIN, kPatience) ? 0 : ETIMEDOUT, VIDIOC_DQBUF);
	return call(VIDIOC_DQBUF, v4l2_buffer{ .type = kType, .memory = V4L2_MEMORY_MMAP });
}

void Video::start(unsigned buffers)
{
	allocate(buffers);
	for (unsigned index = 0; index < buffers_.size(); index++)
		queue(index);
	call(VIDIOC_STREAMON, kType);
}

void Video::stop()
{
	call(VIDIOC_STREAMOFF, kType);
	allocate(0);
}

Video::Frame Video::next()
{
	const v4l2_buffer buffer = dequeue();
	const std::span<uint8_t> bytes = memory(buffer.index).first(buffer.bytesused);
	Frame frame{ buffer, { bytes.begin(), bytes.end() } };
	queue(buffer.index);
	return frame;
}

formats::Picture Video::picture(unsigned frames)
{
	for (unsigned i = 1; i < frames; i++)
		next();

	const v4l2_pix_format pix = format();
	formats::Picture picture{ pix.width, pix.height };
	const unsigned copies = pix.pixelformat == V4L2_PIX_FMT_GREY ? 3 : 1;
	for (const uint8_t value : next().bytes)
		picture.rgb.insert(picture.rgb.end(), copies, value);
	return picture;
}

} /* namespace interline::test */
