/* SPDX-License-Identifier: MIT */
/* One attachment to the kernel module, whose protocol is in kernel/uapi/interline.h. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "base/descriptor.h"
#include "kernel/uapi/interline.h"

namespace interline::shim {

class Endpoint
{
public:
	/* Throws std::system_error with the cause and its cure. */
	Endpoint(const interline_description &description, size_t largestImage);
	~Endpoint();
	Endpoint(const Endpoint &) = delete;
	Endpoint &operator=(const Endpoint &) = delete;

	int fd() const { return fd_.get(); }
	unsigned node() const { return node_; }
	/* Throws std::system_error once the driver is unbound. */
	interline_state state();

	/* Puts the application's next buffer in window(), if it has queued one. */
	std::optional<interline_take> take(uint32_t stream) noexcept;
	uint8_t *window() const { return window_; }
	/* These two do nothing to a stream that is over. */
	void done(interline_done frame) noexcept;
	void fail(uint32_t stream) noexcept;
	/* Lets the system sleep. */
	void rested() noexcept;

private:
	UniqueFd fd_;
	unsigned node_;
	uint8_t *window_;
	size_t windowSize_;
};

} /* namespace interline::shim */
