/* SPDX-License-Identifier: MIT */
/* The raw stream from a SoC's camera receiver, a field to a buffer. */

#pragma once

#include <filesystem>
#include <optional>
#include <sys/types.h>
#include <vector>

#include "camera/board/board_spec.h"
#include "fpga/host/ports.h"

namespace interline {

class V4l2Receiver : public StreamPort
{
public:
	/* Two such buffers leave room in 150 MB for the largest sensor's frame, and for its file.
	 */
	static constexpr size_t kMaxFieldBytes = 32 << 20;

	explicit V4l2Receiver(const StreamSpec &spec);
	~V4l2Receiver() override;
	V4l2Receiver(const V4l2Receiver &) = delete;
	V4l2Receiver &operator=(const V4l2Receiver &) = delete;

	void start(unsigned wordsPerLine, unsigned linesPerField) override;
	void stop() noexcept override;
	size_t read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout) override;

private:
	struct Format {
		size_t width;
		size_t lines;
		size_t stride;
	};

	/* The buffer that is being read, and how far, in pixels. */
	struct Cursor {
		unsigned index;
		size_t position;
		size_t end;
	};

	void control(unsigned long request, void *argument, const char *action);
	void setFormat(unsigned width, unsigned lines);
	std::optional<Format> requestFormat(uint32_t fourcc);
	size_t pixelBytes() const { return spec_.busWidth == 8 ? 1 : 2; }
	size_t lineBytes() const { return width_ * pixelBytes(); }
	void mapBuffers();
	void queue(unsigned index);
	std::optional<Cursor> dequeue(std::chrono::nanoseconds timeout);
	void copy(const uint8_t *from, size_t pixels, uint8_t *to);

	StreamSpec spec_;
	int fd_;
	dev_t node_;
	uint32_t type_; /* of its buffers: with one plane, or multi-planar */
	size_t width_ = 0;
	size_t stride_ = 0;
	size_t lines_ = 0;
	std::vector<std::span<uint8_t>> buffers_;
	std::optional<Cursor> cursor_;
	std::vector<uint8_t> line_;
};

} /* namespace interline */
