/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Fills requests from buffers of the handler's own
 *
 * The node has one queue. For more than one stream, or a format that it lacks,
 * it gives an RGB picture with the raw frame appended, and each stream is made
 * from those.
 */

#include "copier.h"

#include <algorithm>
#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>

#include <linux/dma-buf.h>

#include <libcamera/stream.h>

#include "libcamera/internal/framebuffer.h"

#include "compat.h"
#include "controls.h"

namespace libcamera {

namespace {

/* One is being copied, one is being filled, and one allows for a late thread. */
constexpr unsigned int kFrames = 3;

/* A buffer that is no dma-buf refuses this, and has no need of it. */
void syncWriting(const FrameBuffer &buffer, uint64_t when)
{
	for (const FrameBuffer::Plane &plane : buffer.planes()) {
		struct dma_buf_sync sync = { when | DMA_BUF_SYNC_WRITE };
		while (ioctl(plane.fd.get(), DMA_BUF_IOCTL_SYNC, &sync) && errno == EINTR)
			continue;
	}
}

/* What each plane of that buffer gets. picamera2 and rpicam-apps put all in one. */
std::vector<unsigned int> bytesUsed(const StreamConfiguration &cfg, const FrameBuffer &buffer)
{
	if (buffer.planes().size() == 1)
		return { cfg.frameSize };

	return InterlineConverter::planeSizes(cfg);
}

} /* namespace */

InterlineCopier::InterlineCopier(InterlineVideo *video, const InterlineSetup &setup)
	: video_(video), setup_(setup)
{
}

int InterlineCopier::allocate()
{
	size_t size = setup_.format.frameSize;

	if (setup_.raw) {
		int ret = video_->appendRaw(*setup_.raw);
		if (ret < 0)
			return ret;

		rawOffset_ = ret;
		size = rawOffset_ + sizeof(interline_raw_header) + setup_.raw->frameSize;
	}

	int ret = video_->allocateBuffers(kFrames, &frames_);
	if (ret < 0)
		return ret;

	for (const std::unique_ptr<FrameBuffer> &frame : frames_) {
		MappedFrameBuffer map(frame.get(), MappedFrameBuffer::MapFlag::Read);
		if (!map.isValid())
			return map.error();

		/* Another application has just set a format. */
		if (map.planes()[0].size() < size)
			return -EBUSY;

		maps_.emplace(frame.get(), std::move(map));
		free_.push_back(frame.get());
	}

	return 0;
}

bool InterlineCopier::canFill(const Request &request)
{
	for (const auto &[stream, buffer] : request.buffers()) {
		const std::vector<unsigned int> used = bytesUsed(stream->configuration(), *buffer);
		const auto planes = buffer->planes();

		if (!std::equal(used.begin(), used.end(), planes.begin(), planes.end(),
				[](unsigned int bytes, const FrameBuffer::Plane &plane) {
					return bytes <= plane.length;
				})) {
			LOG(Interline, Error)
				<< "The planes of a buffer do not hold "
				<< stream->configuration().toString();
			return false;
		}
	}

	return true;
}

int InterlineCopier::feed(size_t requests)
{
	while (!free_.empty() && frames_.size() - free_.size() < requests) {
		int ret = video_->queueBuffer(free_.back());
		if (ret)
			return ret;

		free_.pop_back();
	}

	return 0;
}

void InterlineCopier::fill(Request *request, FrameBuffer *frame)
{
	const uint8_t *bytes = maps_.at(frame).planes()[0].data();
	converter_.load(bytes, setup_.format);

	for (const auto &[stream, buffer] : request->buffers()) {
		FrameMetadata &metadata = buffer->_d()->metadata();
		metadata.status = frame->metadata().status;
		metadata.sequence = frame->metadata().sequence;
		metadata.timestamp = frame->metadata().timestamp;

		write(stream->configuration(), bytes, buffer);
	}

	if (setup_.raw) {
		struct interline_raw_header header;
		memcpy(&header, bytes + rawOffset_, sizeof(header));
		InterlineControls::reportRaw(header, &compat::metadata(request));
	}

	free_.push_back(frame);
}

void InterlineCopier::write(const StreamConfiguration &cfg, const uint8_t *frame,
			    FrameBuffer *buffer)
{
	FrameMetadata &metadata = buffer->_d()->metadata();

	/* Each time, since nothing tells when an application frees a buffer. */
	const MappedFrameBuffer map(buffer, MappedFrameBuffer::MapFlag::Write);
	if (!map.isValid()) {
		metadata.status = FrameMetadata::FrameError;
		return;
	}

	std::vector<uint8_t *> planes;
	uint8_t *next = nullptr;
	for (const unsigned int size : InterlineConverter::planeSizes(cfg)) {
		if (planes.size() < map.planes().size())
			next = map.planes()[planes.size()].data();
		planes.push_back(next);
		next += size;
	}

	syncWriting(*buffer, DMA_BUF_SYNC_START);
	if (cfg.colorSpace == ColorSpace::Raw)
		memcpy(planes[0], frame + rawOffset_ + sizeof(interline_raw_header), cfg.frameSize);
	else
		converter_.write(cfg, planes);
	syncWriting(*buffer, DMA_BUF_SYNC_END);

	const std::vector<unsigned int> used = bytesUsed(cfg, *buffer);
	for (size_t i = 0; i < used.size(); i++)
		metadata.planes()[i].bytesused = used[i];
}

} /* namespace libcamera */
