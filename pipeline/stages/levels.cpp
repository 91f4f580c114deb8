/* SPDX-License-Identifier: MIT */
/* From a frame's samples to levels: black, smear, calibration and gains. */

#include "pipeline/stages/levels.h"

#include <type_traits>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/stages/levels.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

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

HWY_INLINE FloatPairs loadCorrections(const uint16_t *from)
{
	const auto [even, odd] = loadPairs(from);
	return { hn::BitCast(Tag<float>(), hn::ShiftLeft<16>(even)),
		 hn::BitCast(Tag<float>(), hn::ShiftLeft<16>(odd)) };
}

/* Makes rows of Sample or of float. */
template<typename T>
class Levels
{
public:
	Levels(Span span, const Context &context, const FixedPattern &fixed, PlaneOf<T> out)
		: span_(span), context_(context), fixed_(fixed), out_(out),
		  line_(fixed.rowLength()), smear_(fixed.rowLength())
	{
		const int width = context.layout().width();
		for (int i = 0; i < kMargin; i++) {
			for (const int x : { -1 - i, width + i })
				margins_.push_back({ kMargin + x, kMargin + context.columnFor(x) });
		}
	}

	void operator()(int y)
	{
		const unsigned row = context_.rowFor(y);
		context_.analysis.reader().readPicture(row, &line_[kMargin]);
		for (const auto &[to, from] : margins_)
			line_[to] = line_[from];

		if (smearFrame_ != context_.analysis.frames())
			packSmear();
		if (!fixed_.empty())
			convert<true, true>(row, out_.row(y));
		else if (!context_.analysis.smear().empty())
			convert<true, false>(row, out_.row(y));
		else
			convert<false, false>(row, out_.row(y));
	}

private:
	static constexpr bool kExact = std::is_same_v<T, float>;

	void packSmear()
	{
		smearFrame_ = context_.analysis.frames();
		if (context_.analysis.smear().empty())
			std::fill(smear_.begin(), smear_.end(), 0);
		else
			fixed_.pack(context_.analysis.smear(), smear_.data());
	}

	float gain(int x, unsigned row) const
	{
		return context_.analysis.lineGain(row) *
		       (kExact ? 1 : context_.scale[context_.pattern().kindAt(x, row)]);
	}

	template<bool Smeared, bool Calibrated>
	void convert(unsigned row, Row<T> out) const
	{
		const Frame &frame = context_.analysis.reader().frame();
		const Floats black = floats(context_.analysis.black(row));
		const Floats clip = black + floats(context_.clip);
		const FloatPairs gains{ floats(gain(0, row)), floats(gain(1, row)) };
		const Floats analogue = floats(frame.analogueGain);
		const Floats seconds = floats(frame.exposure);
		const uint16_t *const line = &line_[kMargin];
		const uint16_t *const smear = &smear_[kMargin];
		const uint16_t *const bias = fixed_.bias(row) + kMargin;
		const uint16_t *const dark = fixed_.dark(row) + kMargin;
		const uint16_t *const flat = fixed_.gain(row) + kMargin;

		const auto column = [&](ptrdiff_t i, Floats FloatPairs::*half, T *to) HWY_ATTR {
			const Floats raw = loadValues(line + 2 * i).*half;
			Floats value = raw - black;
			if constexpr (Smeared)
				value -= loadCorrections(smear + 2 * i).*half;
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

	struct Copy {
		int to;
		unsigned from;
	};

	Span span_;
	const Context &context_;
	const FixedPattern &fixed_;
	PlaneOf<T> out_;
	std::vector<Copy> margins_;
	std::vector<uint16_t> line_;
	std::vector<uint16_t> smear_;
	uint64_t smearFrame_ = 0;
};

template<typename T>
void addStep(Chain &chain, const Context &context, const FixedPattern &fixed, PlaneOf<T> out)
{
	chain.add({}, { out }, Levels<T>(chain.span(), context, fixed, out));
}

void addRounded(Chain &chain, const Context &context, const FixedPattern &fixed, Plane out)
{
	addStep(chain, context, fixed, out);
}

void addExact(Chain &chain, const Context &context, const FixedPattern &fixed, PlaneOf<float> out)
{
	addStep(chain, context, fixed, out);
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace interline::pipeline {

HWY_EXPORT(addRounded);
HWY_EXPORT(addExact);

Plane addLevels(Chain &chain, const Context &context, const FixedPattern &fixed)
{
	const Plane out = chain.plane();
	HWY_DYNAMIC_DISPATCH(addRounded)(chain, context, fixed, out);
	return out;
}

PlaneOf<float> addExactLevels(Chain &chain, const Context &context, const FixedPattern &fixed)
{
	const PlaneOf<float> out = chain.plane<float>();
	HWY_DYNAMIC_DISPATCH(addExact)(chain, context, fixed, out);
	return out;
}

} /* namespace interline::pipeline */
#endif
