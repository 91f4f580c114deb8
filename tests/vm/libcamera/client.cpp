/* SPDX-License-Identifier: MIT */
/* A plain libcamera application, with the handler loaded. Failures throw. */

#include "tests/vm/libcamera/client.h"

#include <dlfcn.h>
#include <stdexcept>
#include <sys/mman.h>
#include <system_error>

#include "tests/support/child.h"
#include "tests/support/files.h"
#include "tests/support/process.h"

namespace interline::test {

using namespace libcamera;

namespace {

void require(int result, const char *what)
{
	if (result < 0)
		throw std::system_error(-result, std::generic_category(), what);
}

std::vector<uint8_t> firstPlane(const FrameBuffer &buffer)
{
	const FrameBuffer::Plane &plane = buffer.planes()[0];
	void *memory = mmap(nullptr, plane.length, PROT_READ, MAP_SHARED, plane.fd.get(), 0);
	require(memory == MAP_FAILED ? -errno : 0, "mmap");

	const auto *first = static_cast<const uint8_t *>(memory);
	std::vector<uint8_t> bytes(first, first + buffer.metadata().planes()[0].bytesused);
	munmap(memory, plane.length);
	return bytes;
}

} /* namespace */

void settleUdev()
{
	const Outcome outcome = run({ "udevadm", "settle" });
	if (outcome.status != 0)
		throw std::runtime_error("udevadm settle: " + outcome.err);
}

Client::Client()
{
	if (!dlopen((buildDir() / "libcamera/pipeline-interline.so").c_str(), RTLD_NOW))
		throw std::runtime_error(dlerror());

	settleUdev();
	require(manager_.start(), "CameraManager::start");
	camera_ = manager_.get(kCameraId);
	require(camera_ ? 0 : -ENODEV, kCameraId);

	require(camera_->acquire(), "acquire");
	camera_->requestCompleted.connect(this, &Client::completed);
	choose(StreamRole::StillCapture);
}

Client::~Client()
{
	stop();
	camera_->release();
}

CameraConfiguration &Client::choose(StreamRole role)
{
	config_ = camera_->generateConfiguration({ role });
	require(config_ ? 0 : -EINVAL, "generateConfiguration");
	return *config_;
}

int Client::configure()
{
	config_->validate();
	return camera_->configure(config_.get());
}

void Client::start(const ControlList &controls)
{
	require(configure(), "configure");
	Stream *stream = config_->at(0).stream();
	allocator_ = std::make_unique<FrameBufferAllocator>(camera_);
	require(allocator_->allocate(stream), "allocate");
	require(camera_->start(&controls), "start");

	for (const std::unique_ptr<FrameBuffer> &buffer : allocator_->buffers(stream)) {
		Request *request = requests_.emplace_back(camera_->createRequest()).get();
		require(request->addBuffer(stream, buffer.get()), "addBuffer");
		queue(request);
	}
}

void Client::stop()
{
	camera_->stop();
	completed_.clear();
	requests_.clear();
	allocator_.reset();
}

Client::Frame Client::next(const ControlList &controls)
{
	std::unique_lock lock(mutex_);
	if (!changed_.wait_for(lock, kPatience, [this] { return !completed_.empty(); }))
		throw std::runtime_error("no request completes");
	Request *request = completed_.front();
	completed_.pop_front();
	lock.unlock();

	if (request->status() == Request::RequestCancelled)
		return { .cancelled = true };

	const FrameBuffer &buffer = *request->buffers().begin()->second;
	const Size size = config_->at(0).size;
	Frame frame{ false,
		     request->controls(),
		     request->metadata(),
		     buffer.metadata(),
		     { size.width, size.height, firstPlane(buffer) } };

	request->reuse(Request::ReuseBuffers);
	request->controls().merge(controls);
	queue(request);
	return frame;
}

Client::Frame Client::skip(unsigned frames)
{
	while (--frames)
		next();
	return next();
}

void Client::queue(Request *request)
{
	/* An unplugged camera refuses it, which to a test is as good as cancelling it. */
	if (const int result = camera_->queueRequest(request); result != -ENODEV)
		require(result, "queueRequest");
}

void Client::completed(Request *request)
{
	const std::lock_guard lock(mutex_);
	completed_.push_back(request);
	changed_.notify_one();
}

} /* namespace interline::test */
