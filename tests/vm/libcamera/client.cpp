/* SPDX-License-Identifier: MIT */
/* A plain libcamera application, with the handler loaded. Failures throw. */

#include "tests/vm/libcamera/client.h"

#include <dlfcn.h>
#include <stdexcept>
#include <sys/mman.h>
#include <system_error>
#include <unistd.h>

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

/* Of that many planes. */
std::vector<uint8_t> bytesOf(const FrameBuffer &buffer, size_t planes)
{
	std::vector<uint8_t> bytes;
	for (size_t i = 0; i < planes; i++) {
		const FrameBuffer::Plane &plane = buffer.planes()[i];
		const size_t end = plane.offset + plane.length;
		void *memory = mmap(nullptr, end, PROT_READ, MAP_SHARED, plane.fd.get(), 0);
		require(memory == MAP_FAILED ? -errno : 0, "mmap");

		const auto *first = static_cast<const uint8_t *>(memory) + plane.offset;
		bytes.insert(bytes.end(), first, first + buffer.metadata().planes()[i].bytesused);
		munmap(memory, end);
	}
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
	return choose(std::vector{ role });
}

CameraConfiguration &Client::choose(const std::vector<StreamRole> &roles)
{
	config_ = camera_->generateConfiguration(roles);
	require(config_ ? 0 : -EINVAL, "generateConfiguration");
	return *config_;
}

int Client::configure()
{
	config_->validate();
	return camera_->configure(config_.get());
}

FrameBuffer *Client::makeBuffer(unsigned bytes)
{
	const SharedFD memory(UniqueFD(memfd_create("frame", MFD_CLOEXEC)));
	require(ftruncate(memory.get(), bytes) ? -errno : 0, "ftruncate");
	const std::vector<FrameBuffer::Plane> planes{ { memory, 0, bytes } };
	return ownBuffers_.emplace_back(std::make_unique<FrameBuffer>(planes)).get();
}

void Client::start(const ControlList &controls, std::optional<OwnBuffers> own)
{
	require(configure(), "configure");
	allocator_ = std::make_unique<FrameBufferAllocator>(camera_);
	for (const StreamConfiguration &stream : *config_)
		require(own ? 0 : allocator_->allocate(stream.stream()), "allocate");
	require(camera_->start(&controls), "start");

	for (unsigned i = 0; i < config_->at(0).bufferCount; i++) {
		Request *request = requests_.emplace_back(camera_->createRequest()).get();
		for (const StreamConfiguration &stream : *config_) {
			FrameBuffer *buffer =
				own ? makeBuffer(stream.frameSize - own->bytesShort)
				    : allocator_->buffers(stream.stream()).at(i).get();
			require(request->addBuffer(stream.stream(), buffer), "addBuffer");
		}
		queue(request);
	}
}

void Client::stop()
{
	camera_->stop();
	completed_.clear();
	requests_.clear();
	allocator_.reset();
	ownBuffers_.clear();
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

	const FrameBuffer &buffer = *request->findBuffer(config_->at(0).stream());
	const Size size = config_->at(0).size;
	Frame frame{ false,
		     request->controls(),
		     request->metadata(),
		     buffer.metadata(),
		     { size.width, size.height, bytesOf(buffer, 1) } };
	for (const StreamConfiguration &stream : *config_) {
		const FrameBuffer &each = *request->findBuffer(stream.stream());
		frame.streams.push_back(bytesOf(each, each.planes().size()));
	}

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
