/* SPDX-License-Identifier: MIT */
/* Runs steps together, a few rows at a time, so that what passes between them stays in cache. */

#pragma once

#include <array>
#include <deque>
#include <functional>
#include <vector>

#include "pipeline/engine/plane.h"
#include "pipeline/engine/prefetcher.h"

namespace interline::pipeline {

/*
 * A step makes one row of its planes from nearby rows of earlier ones. Each runs just far
 * enough ahead of its readers, and each plane keeps just the rows that are still wanted.
 * A later step may name the same planes as its outputs, to amend each row where it lies.
 * Steps know nothing of edges: the first makes up rows and columns outside the picture.
 */
class Chain
{
public:
	/* A step makes so many rows in turn, since they read mostly the same rows. */
	static constexpr int kBatch = 4;

	struct Input {
		Ring *plane;
		int reach = 0; /* the rows that are read above and below */
	};

	explicit Chain(unsigned width) : Chain(width, Span(width, kNarrowMargin)) {}
	/* If only some columns are wanted, `narrow` has those and kNarrowMargin. */
	Chain(unsigned width, Span narrow) : width_(width), span_(width), narrow_(narrow) {}
	Chain(const Chain &) = delete;
	Chain &operator=(const Chain &) = delete;

	unsigned width() const { return width_; }
	/* That of the planes and steps that are added next. */
	Span span() const { return span_; }
	/* What reads their results reaches no further than kNarrowMargin in all. */
	void narrow() { span_ = narrow_; }

	template<typename T = Sample>
	PlaneOf<T> plane()
	{
		return { &rings_.emplace_back(span_, sizeof(T)) };
	}

	/* With one value for each pair of columns, whichever of the two it is asked for. */
	template<typename T = Sample>
	PlaneOf<T> sparsePlane()
	{
		return { &rings_.emplace_back(span_, sizeof(T), true) };
	}

	Plane planeLike(Plane other)
	{
		return other.ring->columns() == 2 ? plane() : sparsePlane();
	}

	void add(std::vector<Input> inputs, std::vector<Ring *> outputs,
		 std::function<void(int y)> makeRow);
	/*
	 * The first step takes its rows from another chain, of another size, and advances that by
	 * itself. `oldestRow` gives the first that it needs to make its own from row y down.
	 */
	void follow(Chain &source, std::function<int(int y)> oldestRow);
	/* Ends the building. The latest `keep` rows of the results can then be read. */
	void finish(const std::vector<Ring *> &results, int keep = 1);

	/* Starts again, to make rows from `first` down. */
	void start(int first);
	/* How often it has been started, for a step that carries something from row to row. */
	uint64_t starts() const { return starts_; }
	/* Runs until the results have row y. They may then have a few more. */
	void advanceTo(int y);
	/* For the first step, at row y: a line of its next batch comes while the others work. */
	void prefetch(int y, std::span<const uint16_t> line)
	{
		ahead_[unsigned(y) % kBatch] = { line, steps_.size() };
	}

private:
	struct Step {
		std::vector<Input> inputs;
		std::vector<Ring *> outputs;
		std::function<void(int)> makeRow;
		int lead = 0; /* the rows by which it is ahead of the results */
	};

	unsigned width_;
	Span span_;
	Span narrow_;
	std::deque<Ring> rings_;
	std::vector<Step> steps_;
	Chain *source_ = nullptr;
	std::function<int(int)> oldestRow_;
	std::array<Prefetcher, kBatch> ahead_;
	uint64_t starts_ = 0;
	int longestLead_ = 0;
	int first_ = 0;
	int next_ = 0;
};

} /* namespace interline::pipeline */
