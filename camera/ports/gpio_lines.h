/* SPDX-License-Identifier: MIT */
/* A board's GPIO lines, on whichever chips they are. */

#pragma once

#include <map>
#include <string>

#include "base/descriptor.h"
#include "camera/board/board_spec.h"
#include "fpga/host/ports.h"

namespace interline {

class GpioLines : public GpioPort
{
public:
	/* Takes the lines and moves none, since a rail may be on from an earlier life. */
	explicit GpioLines(const std::map<GpioLine, GpioSpec> &specs);

	bool has(GpioLine line) const override { return requests_.contains(line); }
	void set(GpioLine line, bool level) override;
	bool get(GpioLine line) override;
	bool dipped(GpioLine line) override;

private:
	struct Request {
		UniqueFd fd;
		std::string description;
		uint64_t polarity; /* as the kernel's flags */
		bool driven = false;
	};

	std::map<GpioLine, Request> requests_;
};

} /* namespace interline */
