/* SPDX-License-Identifier: MIT */
/* The tone curves, for vectors. Highway includes this once for each target. */

#include "pipeline/colour/srgb_curve.h"
#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

struct NoCurve {
	HWY_INLINE Samples operator()(Samples level) const { return level; }
};

struct TableCurve {
	HWY_INLINE Samples operator()(Samples level) const
	{
		Sample lanes[kLanes];
		store(level, lanes);
		for (Sample &lane : lanes)
			lane = table[lane];
		return load(lanes);
	}

	const Sample *table = srgbTable().data();
};

/* From a level to its piece of the curve, and from there to a word of a table. */
#if HWY_TARGET == HWY_SCALAR
HWY_INLINE Samples pieceOf(Samples level)
{
	return samples(SrgbPieces::pieceAt(hn::GetLane(level)));
}

struct PieceTable {
	HWY_INLINE Samples operator[](Samples piece) const
	{
		return samples(words[hn::GetLane(piece)]);
	}

	SrgbPieces::Table words;
};
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
/* One instruction looks among 64 words, so each step of the finest grid can be a piece. */
HWY_INLINE Samples pieceOf(Samples level)
{
	return hn::ShiftRight<SrgbPieces::kFineBits>(level);
}

struct PieceTable {
	explicit PieceTable(const SrgbPieces::Table &table)
	{
		for (size_t i = 0; i < words.size(); i++)
			words[i] = table[SrgbPieces::pieceAt(i << SrgbPieces::kFineBits)];
	}

	HWY_INLINE Samples operator[](Samples piece) const
	{
		/* Highway 1.0 has no name for it. */
		return Samples{ _mm512_permutex2var_epi16(load(words.data()).raw, piece.raw,
							  load(&words[32]).raw) };
	}

	std::array<Sample, 64> words;
};
#else
/* The pieces of evenly spaced levels, each named by the place of its first byte in a table. */
template<size_t Count>
constexpr std::array<uint8_t, Count> places(int spacingBits)
{
	std::array<uint8_t, Count> table{};
	for (unsigned i = 0; i < Count; i++)
		table[i] = 2 * SrgbPieces::pieceAt(i << spacingBits);
	return table;
}

/* By the places of both its bytes. */
HWY_INLINE Samples pieceOf(Samples level)
{
	const Samples fine = hn::ShiftRight<SrgbPieces::kFineBits>(level);
#if HWY_ARCH_ARM_A64 && HWY_TARGET != HWY_EMU128
	/* One instruction looks among 64 bytes. */
	static constexpr auto kAll = places<64>(SrgbPieces::kFineBits);
	const uint8x16_t inBothBytes = vreinterpretq_u8_s16(vsliq_n_s16(fine.raw, fine.raw, 8));
	const VectorOf<uint8_t> first(vqtbl4q_u8(vld1q_u8_x4(kAll.data()), inBothBytes));
	return hn::BitCast(Tag<Sample>(), first) | samples(0x0100);
#else
	alignas(16) static constexpr auto kCoarse = places<16>(SrgbPieces::kCoarseBits);
	alignas(16) static constexpr auto kFine = places<16>(SrgbPieces::kFineBits);
	const auto find = [](const auto &table, Samples index) HWY_ATTR {
		return hn::TableLookupBytes(hn::LoadDup128(Tag<uint8_t>(), table.data()), index);
	};
	/*
	 * The coarse table cannot tell the pieces below 512 apart, and the fine one repeats from
	 * there.
	 */
	const Samples first = hn::Max(find(kCoarse, hn::ShiftRight<SrgbPieces::kCoarseBits>(level)),
				      find(kFine, fine & samples(3)));
	return hn::ShiftLeft<8>(first) + (first | samples(0x0100));
#endif
}

struct PieceTable {
	HWY_INLINE Samples operator[](Samples piece) const
	{
		return hn::TableLookupBytes(hn::LoadDup128(Tag<Sample>(), words.data()), piece);
	}

	alignas(16) SrgbPieces::Table words;
};
#endif

/*
 * From levels of 0 to kWhite to the same range. `level * stretch` may wrap, as `centre` did when it
 * was stored, but their difference is a distance from the parabola's peak and fits a word.
 */
struct PiecewiseCurve {
	HWY_INLINE Samples operator()(Samples level) const
	{
		const Samples piece = pieceOf(level);
		const Samples offset = level * stretch[piece] - centre[piece];
		return hn::IfThenElse(level > samples(SrgbPieces::kToeEnd),
				      peak[piece] - times(offset, offset),
				      level * samples(toeSlope));
	}

	PieceTable stretch{ srgbPieces().stretch };
	PieceTable centre{ srgbPieces().centre };
	PieceTable peak{ srgbPieces().peak };
	Sample toeSlope = srgbPieces().toeSlope;
};

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
