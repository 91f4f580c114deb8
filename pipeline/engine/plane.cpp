/* SPDX-License-Identifier: MIT */
/* The few rows of an image that lie between two steps. */

#include "pipeline/engine/plane.h"

#include <algorithm>

namespace interline::pipeline {

namespace {

constexpr size_t kCacheLine = 64;
/* Steps read a little beyond the span. What they make of it never reaches the picture. */
constexpr int kGuard = kMaxLanes;

} /* namespace */

Span::Span(unsigned width)
	: end(kFirst + (int(width + 1) / 2 + kMargin + kMaxLanes - 1) / kMaxLanes * kMaxLanes)
{
}

Ring::Ring(Span span, size_t sampleBytes)
	: sampleBytes_(sampleBytes), halfLength_(span.size() + kGuard)
{
}

void Ring::allocate(int depth)
{
	const size_t rowBytes = 2 * halfLength_ * sampleBytes_;
	const size_t bytes = depth * rowBytes + kGuard * sampleBytes_;
	storage_.resize(bytes + kCacheLine);

	void *start = storage_.data();
	size_t room = storage_.size();
	std::align(kCacheLine, bytes, start, room);
	auto *const first =
		static_cast<std::byte *>(start) + (kGuard - Span::kFirst) * sampleBytes_;
	for (int i = 0; i < depth; i++)
		rows_.push_back(first + i * rowBytes);
}

void Ring::admit(int y)
{
	std::byte *place = rows_.back();
	for (std::byte *&row : rows_)
		std::swap(row, place);
	newest_ = y;
}

RowBuffer::RowBuffer(unsigned width) : ring_(std::make_unique<Ring>(Span(width), sizeof(Sample)))
{
	ring_->allocate(1);
}

} /* namespace interline::pipeline */
