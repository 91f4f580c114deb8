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

#include "base/descriptor.h"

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

class ModuleEndpoint : public Endpoint
{
public:
	ModuleEndpoint(const interline_description &description, size_t largestImage);
	~ModuleEndpoint() override;

	int fd() const override { return fd_.get(); }
	unsigned node() const override { return node_; }
	interline_state state() override;
	std::optional<interline_take> take(uint32_t stream) noexcept override;
	uint8_t *window() override { return window_; }

	void done(interline_done frame) noexcept override { call(INTERLINE_IOC_DONE, &frame); }
	void fail(uint32_t stream) noexcept override { call(INTERLINE_IOC_FAIL, &stream); }
	void missed(interline_missed lost) noexcept override { call(INTERLINE_IOC_MISSED, &lost); }
	void rested() noexcept override { call(INTERLINE_IOC_RESTED); }

private:
	bool call(unsigned long request, void *argument = nullptr) const
	{
		return ioctl(fd_.get(), request, argument) == 0;
	}

	UniqueFd fd_;
	unsigned node_;
	uint8_t *window_;
	size_t windowSize_;
};

ModuleEndpoint::ModuleEndpoint(const interline_description &description, size_t largestImage)
	: fd_(open(INTERLINE_ENDPOINT, O_RDWR | O_CLOEXEC)), windowSize_(largestImage)
{
	interline_attach attach{ .version = INTERLINE_PROTOCOL_VERSION,
				 .description = reinterpret_cast<uintptr_t>(&description) };
	if (!fd_ || !call(INTERLINE_IOC_ATTACH, &attach))
		throwAttachError(description);
	node_ = attach.node;

	void *window = mmap(nullptr, windowSize_, PROT_READ | PROT_WRITE, MAP_SHARED, fd_.get(),
			    attach.window_offset);
	if (window == MAP_FAILED)
		throwErrno(INTERLINE_ENDPOINT ": cannot map the window");
	window_ = static_cast<uint8_t *>(window);
}

ModuleEndpoint::~ModuleEndpoint()
{
	call(INTERLINE_IOC_RETIRE);
	munmap(window_, windowSize_);
}

interline_state ModuleEndpoint::state()
{
	interline_state state{};
	if (!call(INTERLINE_IOC_G_STATE, &state))
		throwErrno("the camera's node was removed");
	return state;
}

std::optional<interline_take> ModuleEndpoint::take(uint32_t stream) noexcept
{
	interline_take buffer{ .stream = stream };
	if (!call(INTERLINE_IOC_TAKE, &buffer))
		return std::nullopt;
	return buffer;
}

} /* namespace */

std::unique_ptr<Endpoint> attachToModule(const interline_description &description,
					 size_t largestImage)
{
	return std::make_unique<ModuleEndpoint>(description, largestImage);
}

} /* namespace interline::shim */
