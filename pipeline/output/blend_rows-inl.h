/* SPDX-License-Identifier: MIT */
/* A weighted sum of rows. Highway includes this once for each target. */

#include <utility>

#include "pipeline/engine/simd-inl.h"
#include "pipeline/output/resampling.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

static_assert(Resampling::kOne == 32768 / 2, "weights act on doubled values");

/* Rows that each draw the result from the heaviest row towards itself. */
struct RowGroup {
	static constexpr size_t kMost = 7;

	Row<Sample> heaviest;
	Row<Sample> rows[kMost];
	int weights[kMost];
};

template<bool Doubled, bool First, size_t... K>
HWY_INLINE void addRows(Span span, const RowGroup &group, Row<Sample> out,
			std::index_sequence<K...>)
{
	const std::array<Samples, sizeof...(K)> weights{ samples(group.weights[K])... };
	for (int x = 0; x < (out.even == out.odd ? 1 : 2); x++) {
		const Sample *const heaviest = group.heaviest.at(x);
		const std::array<const Sample *, sizeof...(K)> rows{ group.rows[K].at(x)... };
		Sample *const to = out.at(x);
		across(span, [&](ptrdiff_t i) HWY_ATTR {
			const Samples base = load(heaviest + i);
			const Samples sum = ((First ? base : load(to + i)) + ... +
					     times(load(rows[K] + i) - base, weights[K]));
			store(Doubled ? twice(sum) : sum, to + i);
		});
	}
}

/* Has a loop for each count of rows, which keeps them all in registers. */
template<bool Doubled, bool First, size_t Most = RowGroup::kMost>
HWY_INLINE void addGroup(Span span, const RowGroup &group, size_t count, Row<Sample> out)
{
	if (count == Most)
		addRows<Doubled, First>(span, group, out, std::make_index_sequence<Most>());
	else if constexpr (Most > 0)
		addGroup<Doubled, First, Most - 1>(span, group, count, out);
}

/* From column `left` on. Only the heaviest weight can reach 1, and it need not be applied. */
template<bool Doubled>
void blendRows(Span span, const auto &plane, const Resampling::Weights &weights, int left,
	       Row<Sample> out)
{
	const std::vector<int16_t> &values = weights.values;
	const size_t heaviest = weights.heaviest;
	const auto row = [&](size_t k) {
		return plane.row(weights.first + int(k) * weights.step).from(left);
	};

	RowGroup group;
	group.heaviest = row(heaviest);
	const size_t others = values.size() - 1;
	for (size_t done = 0; done == 0 || done < others; done += RowGroup::kMost) {
		const size_t count = std::min(RowGroup::kMost, others - done);
		for (size_t slot = 0; slot < count; slot++) {
			const size_t k = done + slot + (done + slot >= heaviest);
			group.rows[slot] = row(k);
			group.weights[slot] = 2 * values[k];
		}
		if (done + count < others)
			done ? addGroup<false, false>(span, group, RowGroup::kMost, out)
			     : addGroup<false, true>(span, group, RowGroup::kMost, out);
		else
			done ? addGroup<Doubled, false>(span, group, count, out)
			     : addGroup<Doubled, true>(span, group, count, out);
	}
}

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
