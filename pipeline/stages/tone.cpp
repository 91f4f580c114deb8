/* SPDX-License-Identifier: MIT */
/* From linear camera colour to video: matrix, curve, and the picture controls. */

#include "pipeline/stages/tone.h"

#include <bit>

#include "pipeline/colour/srgb_curve.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/stages/tone.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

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

class PiecewiseCurve
{
public:
	HWY_INLINE Samples operator()(Samples level) const
	{
		const Samples piece = pieceOf(level);
		const Samples t = level * lookUp(pieces_.stretch, piece);
		const Samples slope =
			lookUp(pieces_.linear, piece) + times(t, lookUp(pieces_.square, piece));
		return hn::IfThenElse(level > samples(SrgbPieces::kToeEnd),
				      lookUp(pieces_.constant, piece) + times(t, slope),
				      level * samples(SrgbPieces::kToeSlope));
	}

private:
#if HWY_TARGET == HWY_SCALAR
	static Samples pieceOf(Samples level)
	{
		return samples(
			std::bit_width(unsigned(hn::GetLane(level)) >> SrgbPieces::kFirstBits));
	}

	static Samples lookUp(const SrgbPieces::Table &table, Samples piece)
	{
		return samples(table[hn::GetLane(piece)]);
	}
#else
	/* The places in a table of the two bytes of the piece's word. */
	static HWY_INLINE Samples pieceOf(Samples level)
	{
		/* The bit widths of the top four bits of seven, and of the low ones. */
		alignas(16) static constexpr uint8_t kHigh[] = { 0, 4, 5, 5, 6, 6, 6, 6,
								 7, 7, 7, 7, 7, 7, 7, 7 };
		alignas(16) static constexpr uint8_t kLow[] = { 0, 1, 2, 2, 3, 3, 3, 3,
								4, 4, 4, 4, 4, 4, 4, 4 };
		const Samples top = hn::ShiftRight<SrgbPieces::kFirstBits>(level);
		const Samples high = hn::TableLookupBytes(hn::LoadDup128(Tag<uint8_t>(), kHigh),
							  hn::ShiftRight<3>(top));
		const Samples low = hn::TableLookupBytes(hn::LoadDup128(Tag<uint8_t>(), kLow),
							 top & samples(15));
		return hn::Max(high, low) * samples(0x0202) + samples(0x0100);
	}

	static HWY_INLINE Samples lookUp(const SrgbPieces::Table &table, Samples piece)
	{
		return hn::TableLookupBytes(hn::LoadDup128(Tag<Sample>(), table.data()), piece);
	}
#endif

	SrgbPieces pieces_ = srgbPieces();
};

/* A row of the matrix. It keeps grey, so only the differences need weights, of less than 4. */
class Primary
{
public:
	HWY_INLINE explicit Primary(const Vector3 &row)
		: red_(fraction(row[0] / 4)), blue_(fraction(row[2] / 4))
	{
	}

	/* The differences come four times their size. */
	HWY_INLINE Samples operator()(Samples green, Samples red, Samples blue) const
	{
		const Samples tint = hn::SaturatedAdd(times(red, red_), times(blue, blue_));
		return clamp(hn::SaturatedAdd(green, tint), samples(0), samples(kWhite));
	}

private:
	Samples red_;
	Samples blue_;
};

/* From R'G'B' to Y'CbCr. The controls go up to 2, so their weights act on doubled values. */
class Encoder
{
public:
	HWY_INLINE explicit Encoder(const Controls &controls)
		: contrast_(fraction((controls.contrast - 1) / 2)),
		  offset_(samples(kWhite * (controls.brightness + (1 - controls.contrast) / 2))),
		  blue_(fraction(controls.saturation / (1 - kBlueInLuma) / 4)),
		  red_(fraction(controls.saturation / (1 - kRedInLuma) / 4))
	{
	}

	HWY_INLINE void operator()(Samples red, Samples green, Samples blue, Sample *luma,
				   Sample *cb, Sample *cr) const
	{
		const Samples y = green + times(red - green, fraction(kRedInLuma)) +
				  times(blue - green, fraction(kBlueInLuma));
		store(y + times(twice(y), contrast_) + offset_, luma);
		store(times(twice(blue - y), blue_), cb);
		store(times(twice(red - y), red_), cr);
	}

private:
	Samples contrast_;
	Samples offset_;
	Samples blue_;
	Samples red_;
};

template<typename CurveType>
void addWithCurve(Chain &chain, const Context &context, const ColourPlanes &in,
		  const VideoPlanes &out)
{
	chain.add({ { in.green }, { in.redLessGreen }, { in.blueLessGreen } },
		  { out[0], out[1], out[2] },
		  [=, &context, span = chain.span(), shared = CurveType()](int y) HWY_ATTR {
			  /* A copy that no store can alias stays in registers. */
			  const CurveType curve = shared;
			  const Primary toRed(context.toSrgb[0]);
			  const Primary toGreen(context.toSrgb[1]);
			  const Primary toBlue(context.toSrgb[2]);
			  const Encoder encode(context.controls);
			  for (int x = 0; x < 2; x++) {
				  const Window<0> greens(in.green, x, y);
				  const Window<0> reds(in.redLessGreen, x, y);
				  const Window<0> blues(in.blueLessGreen, x, y);
				  Sample *const luma = out[0].row(y).at(x);
				  Sample *const cb = out[1].row(y).at(x);
				  Sample *const cr = out[2].row(y).at(x);
				  across(span, [&](ptrdiff_t i) HWY_ATTR {
					  const Samples green = greens(i);
					  const Samples red = twice(twice(reds(i)));
					  const Samples blue = twice(twice(blues(i)));
					  encode(curve(toRed(green, red, blue)),
						 curve(toGreen(green, red, blue)),
						 curve(toBlue(green, red, blue)), luma + i, cb + i,
						 cr + i);
				  });
			  }
		  });
}

void addStep(Chain &chain, const Context &context, const ColourPlanes &in, Curve curve,
	     const VideoPlanes &out)
{
	if (curve == Curve::Srgb)
		addWithCurve<PiecewiseCurve>(chain, context, in, out);
	else if (curve == Curve::ExactSrgb)
		addWithCurve<TableCurve>(chain, context, in, out);
	else
		addWithCurve<NoCurve>(chain, context, in, out);
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace interline::pipeline {

HWY_EXPORT(addStep);

VideoPlanes addTone(Chain &chain, const Context &context, const ColourPlanes &colour, Curve curve)
{
	const VideoPlanes out{ chain.plane(), chain.plane(), chain.plane() };
	HWY_DYNAMIC_DISPATCH(addStep)(chain, context, colour, curve, out);
	return out;
}

} /* namespace interline::pipeline */
#endif
