/* SPDX-License-Identifier: MIT */
/* The raw stream from whatever gives it as bytes: a character device, a FIFO, a file or USB. */

#include "camera/ports/byte_stream.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include "base/descriptor.h"

namespace interline {

using namespace std::chrono_literals;

namespace {

/* More than any driver buffers. A device that never runs dry must not hold us up. */
constexpr size_t kMaxStaleBytes = 64 << 20;
/* A whole frame of the most fields that a mode can have. */
constexpr size_t kRingFields = 4;
/* For large fields: 0.8 s at the 40 MB/s of USB. With a FIFO, lines then wait for the host. */
constexpr size_t kMaxRingBytes = 32 << 20;
constexpr auto kStopInterval = 10ms;

class FileSource : public ByteSource
{
public:
	explicit FileSource(const std::filesystem::path &device);

	void start() override;
	Fill receive(Block &block, size_t size, std::chrono::nanoseconds timeout) override;
	size_t unpack(std::span<const uint8_t> received, size_t &offset,
		      std::span<uint8_t> buffer) const override;

private:
	size_t readReady(std::span<uint8_t> buffer);

	std::filesystem::path device_;
	UniqueFd fd_;
};

FileSource::FileSource(const std::filesystem::path &device)
	: device_(device), fd_(UniqueFd::open(device, O_RDONLY | O_NONBLOCK | O_NOCTTY))
{
	/* A USB serial bridge would otherwise edit the samples as if they were typed. */
	termios settings;
	if (tcgetattr(fd_.get(), &settings) == 0) {
		cfmakeraw(&settings);
		if (tcsetattr(fd_.get(), TCSANOW, &settings) < 0)
			throwErrno(device_);
	}
}

void FileSource::start()
{
	if (std::filesystem::is_regular_file(device_))
		return;

	std::array<uint8_t, 16 << 10> stale;
	for (size_t total = 0, count = 1; count && total < kMaxStaleBytes; total += count)
		count = readReady(stale);
}

ByteSource::Fill FileSource::receive(Block &block, size_t size, std::chrono::nanoseconds timeout)
{
	if (!waitFor(fd_.get(), POLLIN, timeout))
		return { size };

	/* A file's end, or a FIFO with no writer, is always ready and empty. */
	const size_t count = readReady(std::span(block).subspan(size));
	if (!count)
		std::this_thread::sleep_for(timeout);
	return { size + count, size + count == block.size() };
}

size_t FileSource::unpack(std::span<const uint8_t> received, size_t &offset,
			  std::span<uint8_t> buffer) const
{
	const size_t count = std::min(received.size() - offset, buffer.size());
	std::copy_n(received.begin() + offset, count, buffer.begin());
	offset += count;
	return count;
}

size_t FileSource::readReady(std::span<uint8_t> buffer)
{
	const ssize_t count = ::read(fd_.get(), buffer.data(), buffer.size());
	if (count < 0 && errno != EAGAIN && errno != EINTR)
		throwErrno(device_);

	return count < 0 ? 0 : count;
}

} /* namespace */

ByteStream::ByteStream(const std::filesystem::path &device)
	: ByteStream(std::make_unique<FileSource>(device))
{
}

void ByteStream::start(unsigned wordsPerLine, unsigned linesPerField)
{
	halt();

	/* A field may begin and end in a part of a block. */
	const size_t fieldBytes = size_t{ 2 } * wordsPerLine * linesPerField;
	ring_.resize(std::min(kRingFields * (fieldBytes / ByteSource::kBlockBytes + 2),
			      kMaxRingBytes / ByteSource::kBlockBytes));
	for (Slot &each : ring_)
		each.size = 0;
	source_->start();

	writing_ = reading_ = offset_ = 0;
	stopping_ = false;
	error_ = nullptr;
	reader_ = std::thread(&ByteStream::readAhead, this);
}

void ByteStream::stop()
{
	halt();
	ring_.clear();
}

void ByteStream::halt()
{
	if (!reader_.joinable())
		return;

	{
		const std::lock_guard lock(mutex_);
		stopping_ = true;
	}
	changed_.notify_all();
	reader_.join();
	source_->stop();
}

size_t ByteStream::read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout)
{
	std::unique_lock lock(mutex_);
	if (!changed_.wait_for(lock, timeout, [&] { return ready() || error_; }))
		return 0;
	if (!ready())
		std::rethrow_exception(error_);

	size_t count = 0;
	while (count < buffer.size() && ready()) {
		Slot &oldest = slot(reading_);
		const std::span received(oldest.block.data(), oldest.size);

		lock.unlock();
		count += source_->unpack(received, offset_, buffer.subspan(count));
		lock.lock();

		if (offset_ == oldest.size && reading_ < writing_) {
			oldest.size = offset_ = 0;
			reading_++;
		}
	}

	changed_.notify_all();
	return count;
}

void ByteStream::readAhead()
try {
	for (std::unique_lock lock(mutex_);;) {
		changed_.wait(lock,
			      [&] { return stopping_ || writing_ - reading_ < ring_.size(); });
		if (stopping_)
			return;

		Slot &newest = slot(writing_);
		const size_t size = newest.size;

		lock.unlock();
		const ByteSource::Fill fill = source_->receive(newest.block, size, kStopInterval);
		lock.lock();

		newest.size = fill.size;
		writing_ += fill.closed;
		if (fill.size > size)
			changed_.notify_all();
	}
} catch (const std::exception &) {
	const std::lock_guard lock(mutex_);
	error_ = std::current_exception();
	changed_.notify_all();
}

} /* namespace interline */
