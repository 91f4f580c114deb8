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
				   InterlineSetup setup,
				   InterlineControls *controls)
	: pipe_(pipe), video_(entity),
	  setup_(std::move(setup)), controls_(controls)
{
	video_.bufferReady.connect(this, &InterlineCapture::bufferReady);
}

int InterlineCapture::start(const ControlList &list)
{
	int ret = video_.openFor(setup_.format);
	if (ret)
		return ret;

	ret = controls_->apply(&video_, list);
	if (ret)
		return ret;

	ret = setFrameDuration(list);
	if (ret)
		return ret;

	ret = prepareBuffers();
	if (ret)
		return ret;

	ret = video_.subscribeToFrames();
	if (ret)
		return ret;

	ret = watchForFailure();
	if (ret)
		return ret;

	ret = controls_->holdExposure(&video_);
	if (!ret)
		ret = video_.streamOn();
	if (ret)
		controls_->releaseExposure(&video_);

	return ret;
}

int InterlineCapture::setFrameDuration(const ControlList &list)
{
	InterlineFormat &format = setup_.format;

	/* A low ScalerCrop has just added shorter ones. */
	if (!setup_.fixedMode)
		format.durations = video_.listDurations(format.fourcc, format.size);
	if (format.durations.empty())
		return -ENODEV;

	return video_.setFrameDuration(InterlineControls::frameDuration(format, list));
}

int InterlineCapture::prepareBuffers()
{
	if (setup_.converted)
		return copier_.emplace(&video_, setup_).allocate();

	/* Slots cost nothing, and applications may bring buffers of their own. */
	return video_.importBuffers(VIDEO_MAX_FRAME);
}

void InterlineCapture::stop()
{
	if (video_.isOpen()) {
		errorNotifier_->setEnabled(false);
		unplugNotifier_->setEnabled(false);

		video_.streamOff();
		controls_->releaseExposure(&video_);
		video_.close();
	}

	/* Those that the copier was to fill, or that an unplugged device has kept. */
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

	int ret = queueBuffers(request);
	if (ret)
		return ret;

	requests_.push_back(request);
	errorNotifier_->setEnabled(true);

	return 0;
}

int InterlineCapture::queueBuffers(Request *request)
{
	if (!copier_)
		return video_.queueBuffer(request->buffers().begin()->second);

	if (!InterlineCopier::canFill(*request))
		return -EINVAL;

	return copier_->feed(requests_.size() + 1);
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
	const bool cancelled = buffer->metadata().status == FrameMetadata::FrameCancelled;
	if (copier_ && cancelled)
		return;

	Request *request = copier_ ? requests_.front() : buffer->request();
	requests_.erase(std::find(requests_.begin(), requests_.end(), request));

	if (!cancelled) {
		fillMetadata(buffer->metadata(), &compat::metadata(request));

		controls_->releaseExposure(&video_);
		if (!requests_.empty())
			applyControls(requests_.front());
	}

	if (copier_) {
		copier_->fill(request, buffer);
		/* If the node refuses, the stream has failed, which is watched for. */
		copier_->feed(requests_.size());
	}

	for (const auto &[stream, filled] : request->buffers())
		pipe_->completeBuffer(request, filled);
	pipe_->completeRequest(request);
}

void InterlineCapture::fillMetadata(const FrameMetadata &frame, ControlList *metadata)
{
	int64_t timestamp = frame.timestamp;

	/* The buffer has the end of the exposure, and libcamera wants its start. */
	if (const auto event = video_.frameEvent(frame.sequence)) {
		InterlineControls::report(video_, setup_, *event, metadata);
		controls_->remember(event->settings);
		timestamp -= event->settings.exposure_ns;
	}

	/* The exposures of two fields overlap, but time stamps must rise. */
	lastTimestamp_ = std::max(timestamp, lastTimestamp_ + 1);
	metadata->set(controls::SensorTimestamp, lastTimestamp_);
}

} /* namespace libcamera */
