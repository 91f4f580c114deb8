/* SPDX-License-Identifier: MIT */
/* One attachment to the kernel module, whose protocol is in kernel/uapi/interline.h. */

#include "daemon/shim/endpoint.h"

#include <cerrno>
#include <fcntl.h>
#include <string>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <system_error>

#include <fmt/core.h>

namespace interline::shim {

namespace {

[[noreturn]] void throwAttachError(const interline_description &description)
{
	const int error = errno;
	const auto cause = [&]() -> std::string {
		switch (error) {
		case ENOENT:
			return "the kernel module is not loaded (try 'modprobe interline')";
		case EACCES:
			return "only root and the service's user may serve a camera";
		case EBUSY:
			return fmt::format("another daemon serves a camera named '{}'",
					   description.name);
		case EPROTO:
			return "the loaded kernel module is older than the daemon";
		case ENOSPC:
			return fmt::format("there are {} cameras already", INTERLINE_MAX_CAMERAS);
		default:
			return "cannot attach the camera";
		}
	};
	throw std::system_error(error, std::generic_category(), INTERLINE_ENDPOINT ": " + cause());
}

} /* namespace */

Endpoint::Endpoint(const interline_description &description, size_t largestImage)
	: fd_(open(INTERLINE_ENDPOINT, O_RDWR | O_CLOEXEC)), windowSize_(largestImage)
{
	interline_attach attach{ .version = INTERLINE_PROTOCOL_VERSION,
				 .description = reinterpret_cast<uintptr_t>(&description) };
	if (!fd_ || ioctl(fd(), INTERLINE_IOC_ATTACH, &attach) < 0)
		throwAttachError(description);
	node_ = attach.node;

	void *window = mmap(nullptr, windowSize_, PROT_READ | PROT_WRITE, MAP_SHARED, fd(),
			    attach.window_offset);
	if (window == MAP_FAILED)
		throwErrno(INTERLINE_ENDPOINT ": cannot map the window");
	window_ = static_cast<uint8_t *>(window);
}

Endpoint::~Endpoint()
{
	ioctl(fd(), INTERLINE_IOC_RETIRE);
	munmap(window_, windowSize_);
}

interline_state Endpoint::state()
{
	interline_state state{};
	if (ioctl(fd(), INTERLINE_IOC_G_STATE, &state) < 0)
		throwErrno("the camera's node was removed");
	return state;
}

std::optional<interline_take> Endpoint::take(uint32_t stream) noexcept
{
	interline_take buffer{ .stream = stream };
	if (ioctl(fd(), INTERLINE_IOC_TAKE, &buffer) < 0)
		return std::nullopt;
	return buffer;
}

void Endpoint::done(interline_done frame) noexcept
{
	ioctl(fd(), INTERLINE_IOC_DONE, &frame);
}

void Endpoint::fail(uint32_t stream) noexcept
{
	ioctl(fd(), INTERLINE_IOC_FAIL, &stream);
}

void Endpoint::rested() noexcept
{
	ioctl(fd(), INTERLINE_IOC_RESTED);
}

} /* namespace interline::shim */
