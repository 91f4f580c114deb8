/* SPDX-License-Identifier: MIT */
/* A plain V4L2 application. Whatever does not return an errno throws std::system_error. */

#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "formats/image_file.h"
#include "kernel/uapi/interline.h"

namespace interline::test {

/* An ioctl's errno, or 0. */
int tryIoctl(int fd, unsigned long request, void *argument);

/* On CLOCK_MONOTONIC. */
std::chrono::microseconds timeOf(const v4l2_buffer &buffer);
std::chrono::microseconds now();

class Video
{
public:
	static constexpr uint32_t kType = V4L2_BUF_TYPE_VIDEO_CAPTURE;

	struct Frame {
		v4l2_buffer buffer;
		std::vector<uint8_t> bytes;
	};

	explicit Video(const std::string &path);
	~Video();
	Video(const Video &) = delete;
	Video &operator=(const Video &) = delete;

	int fd() const { return fd_; }
	template<typename T>
	int attempt(unsigned long request, T argument) const
	{
		return tryIoctl(fd_, request, &argument);
	}
	/* Returns the argument as the driver left it. */
	template<typename T>
	T call(unsigned long request, T argument) const
	{
		require(tryIoctl(fd_, request, &argument), request);
		return argument;
	}
	/* What poll() gives within that time. */
	int poll(short events, std::chrono::milliseconds limit) const;

	bool hasSignal() const;
	v4l2_pix_format format() const;
	/* With no size, the current one. Returns what the driver made of it. */
	v4l2_pix_format setFormat(uint32_t fourcc, unsigned width = 0, unsigned height = 0,
				  uint32_t field = V4L2_FIELD_ANY);
	v4l2_fract interval() const;
	v4l2_fract setInterval(v4l2_fract interval);

	v4l2_query_ext_ctrl describe(uint32_t control) const;
	int64_t get(uint32_t control) const;
	void set(uint32_t control, int64_t value);

	/* Maps that many buffers, or frees them with 0. Returns how many there are. */
	unsigned allocate(unsigned count);
	std::span<uint8_t> memory(unsigned index) const { return buffers_.at(index); }
	void queue(unsigned index);
	v4l2_buffer dequeue();

	/* Allocates, queues all and streams. */
	void start(unsigned buffers = 4);
	/* Stops and frees. */
	void stop();
	/* A copy of the next frame, whose buffer is queued again. */
	Frame next();
	/* The last of that many frames, in RGB24 or GREY. */
	formats::Picture picture(unsigned frames);

private:
	static void require(int error, unsigned long request);
	void unmap();

	int fd_;
	std::vector<std::span<uint8_t>> buffers_;
};

} /* namespace interline::test */
