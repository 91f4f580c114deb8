/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * One run of an Interline camera, from start to stop
 */

#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <stdint.h>

#include <libcamera/base/event_notifier.h>
#include <libcamera/base/unique_fd.h>

#include <libcamera/controls.h>
#include <libcamera/framebuffer.h>
#include <libcamera/request.h>

#include "libcamera/internal/media_object.h"
#include "libcamera/internal/pipeline_handler.h"

#include "controls.h"
#include "copier.h"
#include "video.h"

namespace libcamera {

class InterlineCapture
{
public:
	InterlineCapture(PipelineHandler *pipe, const MediaEntity *entity,
			 InterlineSetup setup, InterlineControls *controls);

	int start(const ControlList &list);
	void stop();
	void disconnect();

	int queueRequest(Request *request);

private:
	int setFrameDuration(const ControlList &list);
	int prepareBuffers();
	int watchForFailure();
	void checkForFailure();

	void applyControls(Request *request);
	int queueBuffers(Request *request);
	void bufferReady(FrameBuffer *buffer);
	void fillMetadata(const FrameMetadata &frame, ControlList *metadata);

	PipelineHandler *pipe_;
	InterlineVideo video_;
	InterlineSetup setup_;
	InterlineControls *controls_;
	/* Unless the node fills the application's buffers itself. */
	std::optional<InterlineCopier> copier_;

	/* Those that are not yet complete, oldest first. */
	std::deque<Request *> requests_;
	int64_t lastTimestamp_ = 0;
	bool disconnected_ = false;

	UniqueFD watchFd_;
	std::unique_ptr<EventNotifier> errorNotifier_;
	std::unique_ptr<EventNotifier> unplugNotifier_;
};

} /* namespace libcamera */
