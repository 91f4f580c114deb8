/* SPDX-License-Identifier: MIT */
/* What passes through operator new, in the programs that link allocations.cpp to replace it. */

#pragma once

#include <atomic>
#include <cstddef>

namespace interline::test {

/* A test may set `count` and `mostBytes` back. */
struct Allocations {
	std::atomic<size_t> count;
	std::atomic<size_t> bytes;
	std::atomic<size_t> mostBytes;
};

extern Allocations allocations;

} /* namespace interline::test */
