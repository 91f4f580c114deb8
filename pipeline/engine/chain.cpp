/* SPDX-License-Identifier: MIT */
/* Runs steps together, a few rows at a time, so that what passes between them stays in cache. */

#include "pipeline/engine/chain.h"

#include <algorithm>
#include <climits>
#include <map>
#include <utility>

namespace interline::pipeline {

void Chain::add(std::vector<Input> inputs, std::vector<Ring *> outputs,
		std::function<void(int y)> makeRow)
{
	for (const Input &input : inputs)
		input.plane->alignForReading(span_);
	steps_.push_back({ std::move(inputs), std::move(outputs), std::move(makeRow) });
}

void Chain::follow(Chain &source, std::function<int(int y)> oldestRow)
{
	source_ = &source;
	oldestRow_ = std::move(oldestRow);
}

void Chain::finish(const std::vector<Ring *> &results, int keep)
{
	/* The rows of a plane that are read while the results are at row 0. */
	struct Wanted {
		int oldest = INT_MAX;
		int newest = 0;
	};
	std::map<Ring *, Wanted> wanted;
	for (Ring *result : results)
		wanted[result].oldest = 1 - keep;

	for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
		for (Ring *output : step->outputs)
			step->lead = std::max(step->lead, wanted[output].newest);
		for (Ring *output : step->outputs)
			output->allocate(step->lead - std::min(step->lead, wanted[output].oldest) +
					 kBatch);
		for (const auto &[plane, reach] : step->inputs) {
			Wanted &rows = wanted[plane];
			rows.oldest = std::min(rows.oldest, step->lead - reach);
			rows.newest = std::max(rows.newest, step->lead + reach);
		}
		longestLead_ = std::max(longestLead_, step->lead);
	}
}

void Chain::start(int first)
{
	for (Chain *chain = this; chain; chain = chain->source_) {
		chain->starts_++;
		chain->first_ = first;
		chain->next_ = first - 2 * chain->longestLead_;
		if (chain->source_)
			first = chain->oldestRow_(first - chain->longestLead_);
	}
}

void Chain::advanceTo(int y)
{
	for (; next_ <= y; next_ += kBatch) {
		for (const Step &step : steps_) {
			for (int k = 0; k < kBatch; k++) {
				const int row = next_ + step.lead + k;
				if (row >= first_ - step.lead)
					step.makeRow(row);
				ahead_[k].advance();
			}
		}
	}
}

} /* namespace interline::pipeline */
