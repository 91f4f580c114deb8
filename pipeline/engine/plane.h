/* SPDX-License-Identifier: MIT */
/* The few rows of an image that lie between two steps. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace interline::pipeline {

/* Levels have 13 bits and a sign, which leaves room to add them and to go below black. */
using Sample = int16_t;
inline constexpr int kWhite = 8191;

/* The columns on either side of a picture that steps work on too. Their reach adds up to less. */
inline constexpr int kMargin = 32;
/* Enough for the last steps, from Bayer's fast demosaic on. */
inline constexpr int kNarrowMargin = 8;
/* The most samples that any target's vector holds. */
inline constexpr int kMaxLanes = 32;
inline constexpr size_t kCacheLine = 64;

/*
 * Even and odd columns are kept apart. All lanes of a vector are then of one colour, and two
 * neighbours that share their chroma are in the same lane of two vectors.
 */
template<typename T>
struct Row {
	/* Column x. Those that follow it in memory are x + 2, x + 4 and so on. */
	T *at(int x) const { return (x & 1 ? odd : even) + (x >> 1); }
	/* The same row with column x as its first. */
	Row from(int x) const { return { at(x), at(x + 1) }; }

	T *even = nullptr;
	T *odd = nullptr;
};

/* The pairs of columns in a row with its margins. */
struct Span {
	/* `left` is even. */
	explicit Span(unsigned width, int margin = kMargin, int left = 0)
		: first((left - margin) / 2), end(int(left + width + 1 + margin) / 2)
	{
	}

	/* In whole vectors. */
	int size() const { return (end - first + kMaxLanes - 1) / kMaxLanes * kMaxLanes; }

	int first;
	int end;
};

void copyRow(Span span, Row<Sample> from, Row<Sample> to);

/* The latest rows of an image. They start as zeros. */
class Ring
{
public:
	/* If only one column of each pair is used, both can have the same place. */
	Ring(Span span, size_t sampleBytes, bool sparse = false);

	/* How many of a pair's columns have a place of their own. */
	int columns() const { return oddOffset_ ? 2 : 1; }
	/* A load that straddles two cache lines costs twice, and a store hardly more. */
	void alignForReading(Span span) { alignedPair_ = span.first; }
	void allocate(int depth);

	/* Row y takes the place of row y - depth. */
	template<typename T>
	Row<T> row(int y) const
	{
		/* The remainder by way of the reciprocal (Lemire, Kaser and Kurz, 2019). */
		const uint32_t fraction = uint32_t(y + kRowsAbove) * reciprocal_;
		const size_t place = uint64_t(fraction) * depth_ >> 32;
		T *const even = reinterpret_cast<T *>(first_ + place * rowBytes_);
		return { even, even + oddOffset_ };
	}

private:
	/* More than any chain starts above the picture. */
	static constexpr int kRowsAbove = 1024;

	std::byte *first_ = nullptr;
	uint32_t reciprocal_ = 0;
	uint32_t depth_ = 0;
	uint32_t oddOffset_;
	uint32_t rowBytes_;
	size_t sampleBytes_;
	int firstPair_;
	int alignedPair_;
	std::vector<std::byte> storage_;
};

/* A handle to a ring of one type of sample. */
template<typename T>
struct PlaneOf {
	Row<T> row(int y) const { return ring->row<T>(y); }
	operator Ring *() const { return ring; }

	Ring *ring = nullptr;
};

using Plane = PlaneOf<Sample>;

/* One row on its own. */
class RowBuffer
{
public:
	explicit RowBuffer(Span span);
	explicit RowBuffer(unsigned width) : RowBuffer(Span(width)) {}

	Row<Sample> row() const { return ring_->row<Sample>(0); }

private:
	std::unique_ptr<Ring> ring_;
};

} /* namespace interline::pipeline */
