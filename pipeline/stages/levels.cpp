/* SPDX-License-Identifier: MIT */
/* From a frame's samples to levels: black, smear, calibration and gains. */

#include "pipeline/stages/stages.h"

#include <algorithm>
#include <type_traits>
#include <vector>

#define HWY_TARGET_INCLUDE "pipeline/stages/levels.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/stages/padded_line-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

struct FloatPairs {
	Floats even;
	Floats odd;
};

HWY_INLINE FloatPairs loadValues(const uint16_t *from)
{
	const auto [even, odd] = loadPairs(from);
	return { hn::ConvertTo(Tag<float>(), even), hn::ConvertTo(Tag<float>(), odd) };
}

/* FixedPattern's words are the upper halves of floats. */
HWY_INLINE FloatPairs loadCorrections(const uint16_t *from)
{
	const auto [even, odd] = loadPairs(from);
	return { hn::BitCast(Tag<float>(), hn::ShiftLeft<16>(even)),
		 hn::BitCast(Tag<float>(), hn::ShiftLeft<16>(odd)) };
}

/*
 * (value - black) * gain as a level, in 16 bits throughout. The gain may be anything from 1/8, for
 * a 16-bit converter, to thousands, so no one fixed point suits it. It is split into a whole
 * `stretch` and a `factor` below 1/2, which the upper half of an unsigned product applies.
 *
 * Values are first cut to those that give kLowestLevel to kWhite, about 9216 / gain DN. The stretch
 * is at most 2 gain + 1, so their product stays under 18432 plus the span in DN, and for a gain
 * under 1/2 the stretch is 1: either way it fits a word. From that gain up the factor is at least
 * 1/4 and so has 14 good bits, which keeps the result within a level.
 */
class WordScale
{
public:
	HWY_INLINE WordScale(float black, float gain)
	{
		gain = std::min<float>(gain, kWhite);
		const float perLevel = 1 / gain;
		const int lowest = std::max(0.0F, black + kLowestLevel * perLevel);
		const int highest = std::min<float>(black + kWhite * perLevel + 1, UINT16_MAX);
		const int stretch = 2 * gain + 1;
		lowest_ = words(lowest);
		highest_ = words(highest);
		stretch_ = words(stretch);
		factor_ = words(int(2 * 65536 * gain / stretch + 1) / 2);
		/*
		 * One half rounds this, and one makes up for the product being cut short. The 2
		 * kWhite keeps the sum positive, so that the cast rounds down.
		 */
		offset_ = samples(int((lowest - black) * gain + 1 + 2 * kWhite) - 2 * kWhite);
	}

	HWY_INLINE Samples operator()(Words values) const
	{
		const Words above = hn::SaturatedSub(hn::Min(values, highest_), lowest_);
		const Samples scaled =
			hn::BitCast(Tag<Sample>(), hn::MulHigh(above * stretch_, factor_));
		return clamp(scaled + offset_, samples(kLowestLevel), samples(kWhite));
	}

private:
	static HWY_INLINE Words words(int value)
	{
		return hn::Set(Tag<uint16_t>(), std::min(value, UINT16_MAX));
	}

	Words lowest_;	 /* in DN */
	Words highest_;	 /* in DN */
	Words stretch_;	 /* a whole number, above twice the gain */
	Words factor_;	 /* gain over stretch, in 65536ths */
	Samples offset_; /* the level of `lowest_` */
};

/* Makes rows of Sample or of float. */
template<typename T>
class Levels
{
public:
	Levels(Chain &chain, const Context &context, const FixedPattern &fixed, PlaneOf<T> out)
		: chain_(chain), span_(chain.span()), context_(context), fixed_(fixed), out_(out),
		  line_(context), smear_(fixed.rowLength()), wholeSmear_(chain.plane<uint16_t>())
	{
		wholeSmear_.ring->allocate(kDithers);
	}

	void operator()(int y)
	{
		const unsigned row = context_.rowFor(y);
		const unsigned later = context_.rowFor(y + Chain::kBatch);
		chain_.prefetch(y, context_.analysis.reader().pictureSamples(later));
		if (smearStart_ != chain_.starts())
			packSmear();

		if (!fixed_.empty())
			return convert<true>(row, out_.row(y));
		if constexpr (!kExact) {
			line_.prepare(row);
			const float gains[] = { gain(0, row), gain(1, row) };
			/* If its gain takes a clipped sample to white, none need be looked for. */
			const bool reachWhite =
				std::min(gains[0], gains[1]) * context_.clip > kWhite - 1;
			if (reachWhite && context_.analysis.smear().empty())
				return convertPlain<false>(row, gains, out_.row(y));
			convertPlain<true>(row, gains, out_.row(y));
		} else {
			convert<false>(row, out_.row(y));
		}
	}

private:
	static constexpr bool kExact = std::is_same_v<T, float>;
	static constexpr size_t kDithers = 3;

	void packSmear()
	{
		smearStart_ = chain_.starts();
		if (context_.analysis.smear().empty())
			std::ranges::fill(smear_, 0);
		else
			fixed_.pack(context_.analysis.smear(), smear_.data());

		const hn::Rebind<uint16_t, Tag<float>> narrow;
		for (size_t k = 0; k < kDithers; k++) {
			const auto put = [&](Floats exact, uint16_t *to) HWY_ATTR {
				const Floats raised = exact + floats((k + 0.5F) / kDithers);
				const auto cut = hn::ConvertTo(Tag<int32_t>(), raised);
				hn::StoreU(hn::DemoteTo(narrow, cut), narrow, to);
			};
			const Row<uint16_t> whole = wholeSmear_.row(k);
			across<float>(span_, [&](ptrdiff_t i) HWY_ATTR {
				const FloatPairs exact = loadCorrections(&smear_[kMargin + 2 * i]);
				put(exact.even, whole.even + i);
				put(exact.odd, whole.odd + i);
			});
		}
	}

	float gain(int x, unsigned row) const
	{
		return context_.analysis.lineGain(row) *
		       (kExact ? 1 : context_.scale[context_.pattern().kindAt(x, row)]);
	}

	/* The common case, in which there is no calibration, at twice the lanes. */
	template<bool Corrected>
	HWY_NOINLINE HWY_FLATTEN void convertPlain(unsigned row, const float *gains, Row<T> out)
	{
		const Tag<uint16_t> d;
		const float black = context_.analysis.black(row);
		const WordScale evenScale(black, gains[0]);
		const WordScale oddScale(black, gains[1]);
		const Words clip = hn::Set(d, std::min<int>(black + context_.clip, UINT16_MAX));
		const Row<uint16_t> smear = wholeSmear_.row(row);
		const auto corrected = [&](const WordScale &scale, Words raw,
					   Words smeared) HWY_ATTR {
			return hn::IfThenElse(hn::RebindMask(Tag<Sample>(), raw < clip),
					      scale(hn::SaturatedSub(raw, smeared)),
					      samples(kWhite));
		};
		line_.across([&](ptrdiff_t i, WordPairs raw) HWY_ATTR {
			if constexpr (Corrected) {
				store(corrected(evenScale, raw[0], load(smear.even + i)),
				      out.even + i);
				store(corrected(oddScale, raw[1], load(smear.odd + i)),
				      out.odd + i);
			} else {
				store(evenScale(raw[0]), out.even + i);
				store(oddScale(raw[1]), out.odd + i);
			}
		});
	}

	template<bool Calibrated>
	void convert(unsigned row, Row<T> out)
	{
		const Frame &frame = context_.analysis.reader().frame();
		const Floats black = floats(context_.analysis.black(row));
		const Floats clip = black + floats(context_.clip);
		const FloatPairs gains{ floats(gain(0, row)), floats(gain(1, row)) };
		const Floats analogue = floats(frame.analogueGain);
		const Floats seconds = floats(frame.exposure);
		const uint16_t *const line = line_.read(row);
		const uint16_t *const smear = &smear_[kMargin];
		const uint16_t *const bias = fixed_.bias(row) + kMargin;
		const uint16_t *const dark = fixed_.dark(row) + kMargin;
		const uint16_t *const flat = fixed_.gain(row) + kMargin;

		const auto column = [&](ptrdiff_t i, Floats FloatPairs::*half, T *to) HWY_ATTR {
			const Floats raw = loadValues(line + 2 * i).*half;
			Floats value = raw - black - loadCorrections(smear + 2 * i).*half;
			if constexpr (Calibrated) {
				value -= analogue *
					 (loadCorrections(bias + 2 * i).*half +
					  seconds * (loadCorrections(dark + 2 * i).*half));
				value += value * (loadCorrections(flat + 2 * i).*half);
			}
			value *= gains.*half;

			if constexpr (kExact) {
				store(value, to + i);
			} else {
				/* No correction may pull a clipped sample back below white. */
				value = clamp(value, floats(kLowestLevel), floats(kWhite));
				storeRounded(hn::IfThenElse(raw < clip, value, floats(kWhite)),
					     to + i);
			}
		};
		across<float>(span_, [&](ptrdiff_t i) HWY_ATTR {
			column(i, &FloatPairs::even, out.even);
			column(i, &FloatPairs::odd, out.odd);
		});
	}

	Chain &chain_;
	Span span_;
	const Context &context_;
	const FixedPattern &fixed_;
	PlaneOf<T> out_;
	PaddedLine line_;
	std::vector<uint16_t> smear_;
	/* In whole DN, rounded in kDithers ways, which rows take in turn and so average out. */
	PlaneOf<uint16_t> wholeSmear_;
	uint64_t smearStart_ = 0; /* the chain's, when they were packed */
};

Plane addLevels(Chain &chain, const Context &context, const FixedPattern &fixed)
{
	const Plane out = chain.plane();
	chain.add({}, { out }, Levels(chain, context, fixed, out));
	return out;
}

PlaneOf<float> addExactLevels(Chain &chain, const Context &context, const FixedPattern &fixed)
{
	const PlaneOf<float> out = chain.plane<float>();
	chain.add({}, { out }, Levels(chain, context, fixed, out));
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addLevels);
INTERLINE_DISPATCH(addExactLevels);
