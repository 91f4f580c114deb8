/* SPDX-License-Identifier: MIT */
/* What passes through operator new. The array forms call these. */

#include "tests/support/allocations.h"

#include <algorithm>
#include <cstdlib>
#include <malloc.h>
#include <new>

using interline::test::allocations;

interline::test::Allocations interline::test::allocations;

void *operator new(size_t size, const std::nothrow_t & /* tag */) noexcept
{
	void *const memory = std::malloc(size ? size : 1);
	allocations.count++;
	const size_t now = allocations.bytes += malloc_usable_size(memory);
	allocations.mostBytes = std::max(now, allocations.mostBytes.load());
	return memory;
}

void *operator new(size_t size)
{
	if (void *const memory = operator new(size, std::nothrow))
		return memory;
	throw std::bad_alloc();
}

/* Not inlined, or the compiler takes malloc() and delete for a mismatched pair. */
[[gnu::noinline]] void operator delete(void *memory) noexcept
{
	allocations.bytes -= malloc_usable_size(memory);
	std::free(memory);
}

void operator delete(void *memory, size_t /* size */) noexcept
{
	operator delete(memory);
}
