/* SPDX-License-Identifier: MIT */
/* Luma and hue in one line. Highway includes this once for each target. */

#include "pipeline/complementary/line_model.h"
#include "pipeline/engine/float_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {

/* Hues and logarithms are in 8192ths. Hues lie within 2 either way, as those of light do. */
inline constexpr int kUnit = 8192;

/* Luma as the measure of a hue. What is added keeps noise in the shadows from becoming colour. */
HWY_INLINE Samples lit(Samples luma)
{
	constexpr int kDark = 256;
	return clamp(luma, samples(0), samples(kWhite - kDark)) + samples(kDark);
}

/* `formula` takes floats that are 65536 times the samples, and gives whole numbers. */
HWY_INLINE Samples byFloats(Samples a, Samples b, auto formula)
{
	const Tag<int32_t> wide;
	const auto apply = [&](auto first, auto second) HWY_ATTR {
		return formula(hn::ConvertTo(Tag<float>(), first),
			       hn::ConvertTo(Tag<float>(), second));
	};
#if HWY_TARGET == HWY_SCALAR
	return hn::DemoteTo(Tag<Sample>(), apply(hn::ShiftLeft<16>(hn::PromoteTo(wide, a)),
						 hn::ShiftLeft<16>(hn::PromoteTo(wide, b))));
#else
	const auto upper = hn::Set(wide, -65536);
	const auto first = hn::BitCast(wide, a);
	const auto second = hn::BitCast(wide, b);
	const auto even = apply(hn::ShiftLeft<16>(first), hn::ShiftLeft<16>(second));
	const auto odd = apply(first & upper, second & upper);
	return hn::BitCast(Tag<Sample>(), hn::AndNot(upper, even) | hn::ShiftLeft<16>(odd));
#endif
}

/* `light` is from lit(). */
HWY_INLINE Samples hueOf(Samples difference, Samples light)
{
	const Samples most = light + light;
	return byFloats(clamp(difference, hn::Neg(most), most), light,
			[](Floats dividend, Floats divisor) HWY_ATTR {
				return hn::ConvertTo(Tag<int32_t>(),
						     float(kUnit) * dividend * reciprocal(divisor));
			});
}

/* The reverse. */
HWY_INLINE Samples differenceOf(Samples hue, Samples light)
{
	return times(hue, hn::ShiftLeft<2>(light));
}

/* Every second sample of a line, from column x. */
class LineSamples
{
public:
	HWY_INLINE LineSamples(const LineModel &model, Plane mosaic, int x, int y)
		: in_(mosaic, x, y), share_(fraction(model.shareBeside(x, y)))
	{
	}

	HWY_INLINE Samples operator()(ptrdiff_t i) const { return in_(i); }

	/* Luma from this line alone, which lacks the finest detail. */
	HWY_INLINE Samples soft(ptrdiff_t i) const
	{
		return in_(i) + times(hn::ShiftRight<1>(in_(i, -1) + in_(i, 1)) - in_(i), share_);
	}

private:
	Window<0> in_;
	Samples share_;
};

} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();
