/* SPDX-License-Identifier: MIT */
/* The raw stream from a character device, a FIFO or a file. */

#include "daemon/ports/byte_stream.h"

#include <array>
#include <cerrno>
#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <thread>
#include <unistd.h>

namespace interline {

namespace {

/* More than any driver buffers. A device that never runs dry must not hold us up. */
constexpr size_t kMaxStaleBytes = 64 << 20;

} /* namespace */

ByteStream::ByteStream(const std::filesystem::path &device)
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

void ByteStream::start(unsigned /* wordsPerLine */, unsigned /* linesPerField */)
{
	if (std::filesystem::is_regular_file(device_))
		return;

	std::array<uint8_t, 16384> stale;
	for (size_t total = 0, count = 1; count && total < kMaxStaleBytes; total += count)
		count = readReady(stale);
}

size_t ByteStream::read(std::span<uint8_t> buffer, std::chrono::nanoseconds timeout)
{
	if (!waitFor(fd_.get(), POLLIN, timeout))
		return 0;

	/* The end of a file, or a FIFO whose writer has left, is always ready and always empty. */
	const size_t count = readReady(buffer);
	if (!count)
		std::this_thread::sleep_for(timeout);

	return count;
}

size_t ByteStream::readReady(std::span<uint8_t> buffer)
{
	const ssize_t count = ::read(fd_.get(), buffer.data(), buffer.size());
	if (count < 0 && errno != EAGAIN && errno != EINTR)
		throwErrno(device_);

	return count < 0 ? 0 : count;
}

} /* namespace interline */
