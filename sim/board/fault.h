/* SPDX-License-Identifier: MIT */
/* What can be made to go wrong on the simulated board. */

#pragma once

#include <chrono>
#include <cstdint>

namespace interline::sim {

struct Fault {
	enum class Kind {
		/* These strike after `delay` more bytes, and touch `size` bytes. */
		SpiBitError, /* one bit, in either direction, by the board's seed */
		LostBytes,
		RepeatedBytes,
		FlippedBits, /* one in each byte */
		/* These strike after `delay` more calls on the ports. */
		FpgaReset,	  /* a glitch on its reset pin */
		FpgaUnconfigured, /* it forgets its bitstream */
		FailedCall,	  /* one call throws EIO, and does nothing */
		/* So do these, which last for `duration`. */
		MissingInterrupt,
		PositiveRailDrop,
		NegativeRailDrop,
		SilentStream,
		Unplugged, /* SPI and stream throw ENODEV */
	};

	Kind kind;
	uint64_t delay = 0;
	unsigned size = 1;
	std::chrono::nanoseconds duration = std::chrono::milliseconds(50);
};

} /* namespace interline::sim */
