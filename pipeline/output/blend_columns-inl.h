/* SPDX-License-Identifier: MIT */
/* Weighted sums along a row. Highway includes this once for each target. */

#include "pipeline/engine/simd-inl.h"
#include "pipeline/output/column_table.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

/* Only AVX-512 shuffles across more than 16 bytes. The others name a word by its two bytes. */
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
using ShuffleTag = Tag<Sample>;
#else
using ShuffleTag = hn::CappedTag<Sample, 8>;
#endif
using Shuffled = hn::Vec<ShuffleTag>;
inline constexpr int kShuffleLanes = hn::MaxLanes(ShuffleTag());

HWY_INLINE Shuffled shuffled(Shuffled words, [[maybe_unused]] Shuffled places)
{
#if HWY_TARGET == HWY_SCALAR
	return words;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
	return Shuffled{ _mm512_permutexvar_epi16(places.raw, words.raw) };
#else
	return hn::TableLookupBytes(words, places);
#endif
}

inline ColumnTable tableFor(std::span<const Resampling::Weights> columns, ColumnTable::Order order)
{
	ColumnTable table(columns, kShuffleLanes, order);
	const size_t group = size_t(1 + table.taps) * kShuffleLanes;
	for (size_t at = 0; kShuffleLanes == 8 && at < table.words.size(); at += group) {
		for (int16_t &place : table.words.subspan(at, kShuffleLanes))
			place = 0x0100 + 0x0202 * place;
	}
	return table;
}

/* Of two vectors in Order::ByParity. */
HWY_INLINE void storeHalves(Shuffled first, Shuffled second, Row<Sample> to)
{
	const ShuffleTag d;
#if HWY_TARGET == HWY_SCALAR
	hn::StoreU(first, d, to.even);
	hn::StoreU(second, d, to.odd);
#else
	hn::StoreU(hn::ConcatLowerLower(d, second, first), d, to.even);
	hn::StoreU(hn::ConcatUpperUpper(d, second, first), d, to.odd);
#endif
}

/* Makes a row's vectors in turn. With `Taps` of 0, their count is not known beforehand. */
template<int Taps>
class Columns
{
public:
	HWY_INLINE Columns(const ColumnTable &table, Row<Sample> doubled)
		: doubled_(doubled), start_(table.starts.data()),
		  end_(start_ + table.starts.size()), words_(table.words.data()),
		  taps_(Taps ? Taps : table.taps)
	{
	}

	HWY_INLINE bool left() const { return start_ != end_; }

	HWY_INLINE Shuffled next()
	{
		const auto fromEven = group(doubled_.even);
		return fromEven + group(doubled_.odd);
	}

private:
	HWY_INLINE Shuffled group(const Sample *half)
	{
		const ShuffleTag d;
		const Sample *const from = half + *start_++;
		const auto places = hn::LoadU(d, words_);
		const auto tap = [&](ptrdiff_t k) HWY_ATTR {
			return hn::MulFixedPoint15(shuffled(hn::LoadU(d, from + k), places),
						   hn::LoadU(d, words_ + (1 + k) * kShuffleLanes));
		};
		auto sum = tap(0);
#pragma GCC unroll 4
		for (ptrdiff_t k = 1; k < taps_; k++)
			sum += tap(k);
		words_ += (1 + taps_) * kShuffleLanes;
		return sum;
	}

	Row<Sample> doubled_;
	const int32_t *start_;
	const int32_t *end_;
	const int16_t *words_;
	ptrdiff_t taps_;
};

/* The loop over the taps is unrolled if they are few. */
template<bool Sparse, int Taps = 4>
HWY_INLINE void blendColumns(const ColumnTable &table, Row<Sample> doubled, Row<Sample> out)
{
	if constexpr (Taps > 0) {
		if (table.taps != Taps)
			return blendColumns<Sparse, Taps - 1>(table, doubled, out);
	}

	const ShuffleTag d;
	Columns<Taps> columns(table, doubled);
	for (ptrdiff_t i = 0; columns.left(); i += kShuffleLanes) {
		const auto first = columns.next();
		const auto second = columns.next();
		if constexpr (Sparse) {
			hn::StoreU(first, d, out.even + 2 * i);
			hn::StoreU(second, d, out.even + 2 * i + kShuffleLanes);
		} else {
			storeHalves(first, second, { out.even + i, out.odd + i });
		}
	}
}

/* A sparse row as one of half the width. */
inline void split(Span span, const Sample *sparse, Row<Sample> out)
{
	for (ptrdiff_t i = 0; 2 * i < span.end; i += kLanes) {
		Samples even;
		Samples odd;
		hn::LoadInterleaved2(Tag<Sample>(), sparse + 2 * i, even, odd);
		store(even, out.even + i);
		store(odd, out.odd + i);
	}
}

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
