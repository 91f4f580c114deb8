/* SPDX-License-Identifier: MIT */
/* One attachment to the kernel module, whose protocol is in kernel/uapi/interline.h. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "kernel/uapi/interline.h"

namespace interline::shim {

class Endpoint
{
public:
	virtual ~Endpoint() = default;

	virtual int fd() const = 0;
	virtual unsigned node() const = 0;
	/* Throws std::system_error once the driver is unbound. */
	virtual interline_state state() = 0;

	/* Puts the application's next buffer in window(), if it has queued one. */
	virtual std::optional<interline_take> take(uint32_t stream) noexcept = 0;
	virtual uint8_t *window() = 0;
	/* These two do nothing to a stream that is over. */
	virtual void done(interline_done frame) noexcept = 0;
	virtual void fail(uint32_t stream) noexcept = 0;
	virtual void missed(interline_missed triggers) noexcept = 0;
	/* Lets the system sleep. */
	virtual void rested() noexcept = 0;
};

/* Throws std::system_error with the cause and its cure. */
std::unique_ptr<Endpoint> attachToModule(const interline_description &description,
					 size_t largestImage);

} /* namespace interline::shim */
