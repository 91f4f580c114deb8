/* SPDX-License-Identifier: MIT */
/*
 * Steps that are one formula in floats for each pixel. Highway includes this once for each target.
 */

#include <array>
#include <type_traits>

#include "pipeline/colour/pattern.h"
#include "pipeline/engine/chain.h"
#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

using FloatPlane = PlaneOf<float>;

/* For positive values, within 0.3 %: a guess from the exponent, and one step of Newton's. */
HWY_INLINE Floats reciprocal(Floats values)
{
	const Tag<int32_t> bits;
	const Floats guess =
		hn::BitCast(Tag<float>(), hn::Set(bits, 0x7ef311c7) - hn::BitCast(bits, values));
	return guess * (floats(2.0013) - values * guess);
}

/* Within a few parts in a million. */
HWY_INLINE Floats quotient(Floats dividend, Floats divisor)
{
	const Floats rough = reciprocal(divisor);
	return dividend * rough * (floats(2) - divisor * rough);
}

HWY_INLINE Floats operator*(float factor, Floats values)
{
	return floats(factor) * values;
}

HWY_INLINE Floats square(Floats values)
{
	return values * values;
}

HWY_INLINE Floats lerp(Floats from, Floats to, Floats share)
{
	return from + share * (to - from);
}

/* What a formula sees of a plane: the values at offsets from its own pixels. */
template<int Reach, typename T>
struct Around {
	HWY_INLINE Floats operator()(int dx = 0, int dy = 0) const
	{
		if constexpr (std::is_same_v<T, float>) {
			return window(i, dx, dy);
		} else {
			const auto narrow =
				hn::LoadU(hn::Rebind<T, Tag<float>>(), window.at(dx, dy) + i);
			return hn::ConvertTo(Tag<float>(), hn::PromoteTo(Tag<int32_t>(), narrow));
		}
	}

	const Window<Reach, T> &window;
	ptrdiff_t i;
};

/* The pixels of a Bayer mosaic at which a step works. Its planes hold nothing at the others. */
enum class Sites {
	All,
	RedAndBlue,
	Green,
};

class FloatSteps
{
public:
	FloatSteps(Chain &chain, const Pattern &pattern) : chain_(chain), pattern_(pattern) {}

	Chain &chain() const { return chain_; }

	/*
	 * `formula` takes an Around for each input, reads up to `Reach` rows up and down, and gives
	 * `Count` results in an array.
	 */
	template<size_t Count, int Reach, typename Formula, typename... T>
	std::array<FloatPlane, Count> add(Sites sites, Formula formula, PlaneOf<T>... inputs)
	{
		std::array<FloatPlane, Count> out;
		for (FloatPlane &plane : out)
			plane = sites == Sites::All ? chain_.plane<float>()
						    : chain_.sparsePlane<float>();

		chain_.add({ { inputs, Reach }... }, { out.begin(), out.end() },
			   [=, &pattern = pattern_, span = chain_.span()](int y) HWY_ATTR {
				   for (int x = 0; x < 2; x++) {
					   const bool green = x != pattern.colourPhase(y);
					   if (sites == Sites::All ||
					       green == (sites == Sites::Green))
						   run(span, formula, out, x, y,
						       Window<Reach, T>(inputs, x, y)...);
				   }
			   });
		return out;
	}

private:
	template<size_t Count, int Reach, typename Formula, typename... T>
	static HWY_INLINE HWY_FLATTEN void run(Span span, Formula formula,
					       const std::array<FloatPlane, Count> &out, int x,
					       int y, const Window<Reach, T> &...windows)
	{
		float *to[Count];
#pragma GCC unroll 4
		for (size_t k = 0; k < Count; k++)
			to[k] = out[k].row(y).at(x);
#pragma GCC unroll 2
		for (ptrdiff_t i = span.first; i < span.end; i += kLanesOf<float>) {
			const std::array<Floats, Count> results =
				formula(Around<Reach, T>{ windows, i }...);
#pragma GCC unroll 4
			for (size_t k = 0; k < Count; k++)
				store(results[k], to[k] + i);
		}
	}

	Chain &chain_;
	const Pattern &pattern_;
};

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
