/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * One run of an Interline camera, from start to stop
 */

#include "capture.h"

#include <algorithm>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <utility>

#include <libcamera/control_ids.h>

#include "libcamera/internal/request.h"

#include "compat.h"

namespace libcamera {

InterlineCapture::InterlineCapture(PipelineHandler *pipe,
				   const MediaEntity *entity,
				   InterlineFormat format,
				   InterlineControls *controls)
	: pipe_(pipe), video_(entity),
	  format_(std::move(format)), controls_(controls)
{
	video_.bufferReady.connect(this, &InterlineCapture::bufferReady);
}

int InterlineCapture::start(const ControlList &list)
{
	int ret = video_.openFor(format_);
	if (ret)
		return ret;

	/* Slots cost nothing, and applications may bring buffers of their own. */
	ret = video_.importBuffers(VIDEO_MAX_FRAME);
	if (ret)
		return ret;

	ret = controls_->apply(&video_, list);
	if (ret)
		return ret;

	/* A low ScalerCrop has just added shorter ones. */
	format_.durations = video_.listDurations(format_.fourcc, format_.size);
	if (format_.durations.empty())
		return -ENODEV;

	ret = video_.setFrameDuration(InterlineControls::frameDuration(format_, list));
	if (ret)
		return ret;

	ret = video_.subscribeToFrames();
	if (ret)
		return ret;

	ret = watchForFailure();
	if (ret)
		return ret;

	return video_.streamOn();
}

void InterlineCapture::stop()
{
	if (video_.isOpen()) {
		errorNotifier_->setEnabled(false);
		unplugNotifier_->setEnabled(false);

		video_.streamOff();
		video_.close();
	}

	/* An unplugged device has not given its buffers back. */
	for (Request *request : std::exchange(requests_, {})) {
		request->_d()->cancel();
		pipe_->completeRequest(request);
	}
}

/*
 * The camera is about to be disconnected, after which libcamera aborts if a
 * request completes. So cancel them now, and keep any that are still on their
 * way from the application.
 */
void InterlineCapture::disconnect()
{
	stop();
	disconnected_ = true;
}

int InterlineCapture::queueRequest(Request *request)
{
	if (disconnected_) {
		requests_.push_back(request);
		return 0;
	}

	if (!video_.isOpen())
		return -EIO;

	if (requests_.empty())
		applyControls(request);

	int ret = video_.queueBuffer(request->buffers().begin()->second);
	if (ret)
		return ret;

	requests_.push_back(request);
	errorNotifier_->setEnabled(true);

	return 0;
}

/*
 * V4L2VideoDevice doesn't report that a stream has failed, and would poll it
 * without end. Watch for that on a second file, which has no events of its own
 * and so raises an exception only when the device is removed.
 */
int InterlineCapture::watchForFailure()
{
	watchFd_ = UniqueFD(open(video_.deviceNode().c_str(),
				 O_RDONLY | O_NONBLOCK | O_CLOEXEC));
	if (!watchFd_.isValid()) {
		int ret = -errno;
		LOG(Interline, Error)
			<< "Failed to open " << video_.deviceNode() << ": "
			<< strerror(-ret);
		return ret;
	}

	unplugNotifier_ = std::make_unique<EventNotifier>(watchFd_.get(),
							  EventNotifier::Exception);
	unplugNotifier_->activated.connect(this, &InterlineCapture::checkForFailure);

	/* Until a buffer is queued, even a healthy stream polls as an error. */
	errorNotifier_ = std::make_unique<EventNotifier>(watchFd_.get(),
							 EventNotifier::Read);
	errorNotifier_->activated.connect(this, &InterlineCapture::checkForFailure);
	errorNotifier_->setEnabled(false);

	return 0;
}

void InterlineCapture::checkForFailure()
{
	struct pollfd watched = { watchFd_.get(), POLLIN, 0 };
	if (poll(&watched, 1, 0) <= 0 || !(watched.revents & POLLERR))
		return;

	LOG(Interline, Error)
		<< "The stream has failed, cancelling all requests. "
		<< "The kernel log or that of interlined has the cause";

	stop();
}

/*
 * Controls act at once, so those of a request wait until it is the oldest.
 * They may then come late for its frame, but never alter an earlier one.
 */
void InterlineCapture::applyControls(Request *request)
{
	const ControlList &list = request->controls();

	if (list.contains(controls::FrameDurationLimits.id()))
		LOG(Interline, Warning)
			<< "FrameDurationLimits can only be set at start";

	/* A failure is logged, and the metadata shows what really applied. */
	controls_->apply(&video_, list);
}

void InterlineCapture::bufferReady(FrameBuffer *buffer)
{
	Request *request = buffer->request();
	requests_.erase(std::find(requests_.begin(), requests_.end(), request));

	if (buffer->metadata().status != FrameMetadata::FrameCancelled) {
		if (!requests_.empty())
			applyControls(requests_.front());

		fillMetadata(buffer->metadata(), &compat::metadata(request));
	}

	pipe_->completeBuffer(request, buffer);
	pipe_->completeRequest(request);
}

void InterlineCapture::fillMetadata(const FrameMetadata &frame, ControlList *metadata)
{
	int64_t timestamp = frame.timestamp;

	/* The buffer has the end of the exposure, and libcamera wants its start. */
	if (const auto event = video_.frameEvent(frame.sequence)) {
		InterlineControls::report(video_, format_, *event, metadata);
		timestamp -= event->settings.exposure_ns;
	}

	/* The exposures of two fields overlap, but time stamps must rise. */
	lastTimestamp_ = std::max(timestamp, lastTimestamp_ + 1);
	metadata->set(controls::SensorTimestamp, lastTimestamp_);
}

} /* namespace libcamera */
