/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Fills requests from buffers of the handler's own
 */

#pragma once

#include <map>
#include <memory>
#include <stddef.h>
#include <vector>

#include <libcamera/controls.h>
#include <libcamera/framebuffer.h>
#include <libcamera/request.h>

#include "libcamera/internal/mapped_framebuffer.h"

#include "converter.h"
#include "video.h"

namespace libcamera {

class InterlineCopier
{
public:
	InterlineCopier(InterlineVideo *video, const InterlineSetup &setup);

	/* After the frame duration is set. */
	int allocate();

	/* Whether each of its buffers has room for its stream. */
	static bool canFill(const Request &request);
	/* Sees that the node has a buffer for each of that many requests, as far as they last. */
	int feed(size_t requests);
	/* Also adds to the metadata. The frame is then free for feed(). */
	void fill(Request *request, FrameBuffer *frame);

private:
	void write(const StreamConfiguration &cfg, const uint8_t *frame, FrameBuffer *buffer);

	InterlineVideo *video_;
	const InterlineSetup setup_;
	InterlineConverter converter_;
	/* Of the interline_raw_header. */
	size_t rawOffset_ = 0;

	std::vector<std::unique_ptr<FrameBuffer>> frames_;
	std::map<const FrameBuffer *, MappedFrameBuffer> maps_;
	std::vector<FrameBuffer *> free_;
};

} /* namespace libcamera */
