/* SPDX-License-Identifier: MIT */
/* The few rows of an image that lie between two steps. */

#include "pipeline/engine/plane.h"

#include <algorithm>

namespace interline::pipeline {

namespace {

/* Steps read a little beyond the span. What they make of it never reaches the picture. */
constexpr int kGuard = 2 * kMaxLanes;

} /* namespace */

void copyRow(Span span, Row<Sample> from, Row<Sample> to)
{
	std::copy_n(from.even + span.first, span.size(), to.even + span.first);
	if (to.odd != to.even)
		std::copy_n(from.odd + span.first, span.size(), to.odd + span.first);
}

Ring::Ring(Span span, size_t sampleBytes, bool sparse)
	: oddOffset_(sparse ? 0 : span.size() + kGuard),
	  rowBytes_((span.size() + kGuard + oddOffset_) * sampleBytes), sampleBytes_(sampleBytes),
	  firstPair_(span.first), alignedPair_(span.first)
{
}

void Ring::allocate(int depth)
{
	const int before = kGuard + ((firstPair_ - alignedPair_) & (kMaxLanes - 1));
	const size_t bytes = size_t(depth) * rowBytes_ + before * sampleBytes_;
	storage_.resize(bytes + kCacheLine);

	void *start = storage_.data();
	size_t room = storage_.size();
	std::align(kCacheLine, bytes, start, room);
	first_ = static_cast<std::byte *>(start) + (before - firstPair_) * ptrdiff_t(sampleBytes_);
	depth_ = depth;
	reciprocal_ = UINT32_MAX / depth_ + 1;
}

RowBuffer::RowBuffer(Span span) : ring_(std::make_unique<Ring>(span, sizeof(Sample)))
{
	ring_->allocate(1);
}

} /* namespace interline::pipeline */
