/* SPDX-License-Identifier: MIT */
/* A plain libcamera application, with the handler loaded. Failures throw. */

#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include <libcamera/camera.h>
#include <libcamera/camera_manager.h>
#include <libcamera/framebuffer_allocator.h>

#include "formats/image_file.h"

namespace interline::test {

/* Of a Daemon with the default name. */
constexpr const char *kCameraId = "interline/test";

/* libcamera can miss a device that udev is still busy with while it starts. */
void settleUdev();

class Client
{
public:
	struct Frame {
		bool cancelled;
		/* What its request asked for, and what it was told. */
		libcamera::ControlList controls;
		libcamera::ControlList metadata;
		libcamera::FrameMetadata buffer;
		/* The bytes of the first plane, which are a picture for the still role. */
		formats::Picture picture;
		/* For each stream, the bytes of all its planes. */
		std::vector<std::vector<uint8_t>> streams;
	};

	/* Each one plane in memory of the application's, as in picamera2 and rpicam-apps. */
	struct OwnBuffers {
		unsigned bytesShort = 0;
	};

	/* Acquires kCameraId. */
	Client();
	~Client();

	libcamera::CameraManager &manager() { return manager_; }
	libcamera::Camera &camera() { return *camera_; }

	/* The role's default configuration, for changing before start(). */
	libcamera::CameraConfiguration &choose(libcamera::StreamRole role);
	libcamera::CameraConfiguration &choose(const std::vector<libcamera::StreamRole> &roles);
	int configure();
	/* Configures, starts, and queues a request for each buffer. */
	void start(const libcamera::ControlList &controls = {}, std::optional<OwnBuffers> own = {});
	void stop();

	/* The next frame. Unless it was cancelled, its request is queued again with those. */
	Frame next(const libcamera::ControlList &controls = {});
	/* The last of that many. */
	Frame skip(unsigned frames);

private:
	libcamera::FrameBuffer *makeBuffer(unsigned bytes);
	void queue(libcamera::Request *request);
	void completed(libcamera::Request *request);

	libcamera::CameraManager manager_;
	std::shared_ptr<libcamera::Camera> camera_;
	std::unique_ptr<libcamera::CameraConfiguration> config_;
	std::unique_ptr<libcamera::FrameBufferAllocator> allocator_;
	std::vector<std::unique_ptr<libcamera::FrameBuffer>> ownBuffers_;
	std::vector<std::unique_ptr<libcamera::Request>> requests_;

	std::mutex mutex_;
	std::condition_variable changed_;
	std::deque<libcamera::Request *> completed_;
};

} /* namespace interline::test */
