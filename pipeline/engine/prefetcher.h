/* SPDX-License-Identifier: MIT */
/* Asks for a line from memory bit by bit, while the one before it is worked on. */

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "pipeline/engine/plane.h"

namespace interline::pipeline {

/* A processor has room for a dozen or two misses, so to ask for a whole line at once stalls it. */
class Prefetcher
{
public:
	Prefetcher() = default;
	Prefetcher(std::span<const uint16_t> line, size_t parts)
		: line_(line),
		  part_((line.size() / (parts * kSamplesInCacheLine) + 1) * kSamplesInCacheLine)
	{
	}

	/* Asks for the next of the parts. */
	void advance()
	{
		const size_t count = std::min(line_.size(), part_);
		for (size_t i = 0; i < count; i += kSamplesInCacheLine)
			__builtin_prefetch(&line_[i]);
		/* The line need not begin with one of the cache's. */
		if (count && count == line_.size())
			__builtin_prefetch(&line_.back());
		line_ = line_.subspan(count);
	}

private:
	static constexpr size_t kSamplesInCacheLine = kCacheLine / sizeof(uint16_t);

	std::span<const uint16_t> line_; /* what is left of it */
	size_t part_ = 0;
};

} /* namespace interline::pipeline */
