/* SPDX-License-Identifier: MIT */
/* Noise reduction and sharpening, both scaled to the frame's noise. */

#include "pipeline/stages/stages.h"

#include <memory>
#include <utility>

#define HWY_TARGET_INCLUDE "pipeline/stages/detail.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/engine/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/*
 * In deviations of the noise: differences up to this count in full, and from twice it not at all.
 * The matrix raises chroma's noise, and the eye misses its detail less.
 */
constexpr double kLumaTolerance = 2;
constexpr double kChromaTolerance = 4;
/*
 * The share of the finest detail that a sharpness of 1 adds, which is about what the demosaic and
 * the denoiser took, and the most that it adds: eight steps of 255, too few to show as a halo.
 */
constexpr double kSharpening = 0.5;
constexpr int kOvershoot = kWhite / 32;

/*
 * A neighbour pulls by its difference up to half of `limit`, then by less, and from `limit` on not
 * at all: a bilateral filter with no product. Two neighbours along the row and then two down the
 * column, at 0.3 each, leave a third of the noise.
 */
class Smoother
{
public:
	/* What the rows above have left for the one in hand. */
	struct Carry {
		Row<Sample> smoothed; /* that row, smoothed along itself */
		Row<Sample> pulled;   /* how it pulls the row above, which pulls it back alike */
	};

	HWY_INLINE Smoother(double limit, const Carry &carry, Row<Sample> out)
		: limit_(hn::Set(Tag<uint16_t>(), uint16_t(std::min(limit, kWhite / 2.0)))),
		  carry_(carry), out_(out)
	{
	}

	/* Given the row below, in which the two columns of a pair pull each other. */
	HWY_INLINE void smoothLuma(Span span, const Window<0> &below) const
	{
		acrossInTwoParts(
			span,
			[&](ptrdiff_t i) HWY_ATTR {
				const Samples even = below(i);
				const Samples odd = below(i, 1);
				const Samples between = pull(even, odd);
				const Samples left = pull(even, below(i, -1));
				const Samples right = pull(odd, below(i, 2));
				return std::array{ moved(even, left + between),
						   moved(odd, right - between) };
			},
			[&](ptrdiff_t i, const std::array<Samples, 2> &along) HWY_ATTR {
				smoothDown(i, 0, along[0]);
				smoothDown(i, 1, along[1]);
			});
	}

	/* Likewise every second column from x, whose neighbours are two away. */
	HWY_INLINE void smoothChroma(Span span, const Window<0> &below, int x) const
	{
		acrossInTwoParts(
			span,
			[&](ptrdiff_t i) HWY_ATTR {
				const Samples centre = below(i, x);
				return moved(centre, pull(centre, below(i, x - 2)) +
							     pull(centre, below(i, x + 2)));
			},
			[&](ptrdiff_t i, Samples along) HWY_ATTR { smoothDown(i, x, along); });
	}

private:
	HWY_INLINE Samples pull(Samples from, Samples to) const
	{
		const Samples step = to - from;
		const auto size = hn::BitCast(Tag<uint16_t>(), hn::Abs(step));
		const Samples most = hn::BitCast(Tag<Sample>(), hn::SaturatedSub(limit_, size));
		return clamp(step, hn::Neg(most), most);
	}

	HWY_INLINE Samples moved(Samples centre, Samples pulls) const
	{
		return centre + times(pulls, fraction(0.3));
	}

	HWY_INLINE void smoothDown(ptrdiff_t i, int x, Samples below) const
	{
		const Samples centre = load(carry_.smoothed.at(x) + i);
		const Samples down = pull(centre, below);
		store(moved(centre, down - load(carry_.pulled.at(x) + i)), out_.at(x) + i);
		store(below, carry_.smoothed.at(x) + i);
		store(down, carry_.pulled.at(x) + i);
	}

	VectorOf<uint16_t> limit_;
	Carry carry_;
	Row<Sample> out_;
};

/* Rows that are `step` apart and are smoothed together: a field, or every second row of chroma. */
struct Run {
	explicit Run(Span span) : smoothed(span), pulled(span) {}

	RowBuffer smoothed;
	RowBuffer pulled;
	uint64_t start = 0; /* the chain's, when they were filled */
};

/* `deviations` is the tolerance, in those of the frame's own noise. */
void addSmoother(Chain &chain, const Context &context, Plane in, bool chroma,
		 const VideoShape &shape, double deviations, Plane out)
{
	const int step = chroma ? 2 : shape.rowStep;
	const bool evenRowsOnly = chroma && shape.halvedChroma;
	const auto runs = std::make_shared<std::array<Run, 2>>(
		std::array{ Run(chain.span()), Run(chain.span()) });

	chain.add({ { in, step } }, { out },
		  [=, &context, &chain, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  if (evenRowsOnly && y & 1)
				  return;
			  if (context.controls.denoise == 0)
				  return copyRow(span, in.row(y), out.row(y));

			  Run &run = (*runs)[y & (step - 1)];
			  const Smoother smoother(
				  2 * deviations * context.controls.denoise * context.tonedNoise,
				  { run.smoothed.row(), run.pulled.row() }, out.row(y));
			  /* At the top of a slice, two rows first fill what is carried. */
			  const bool fresh =
				  std::exchange(run.start, chain.starts()) != chain.starts();
			  for (int row = fresh ? y - step : y + step; row <= y + step;
			       row += step) {
				  const Window<0> below(in, 0, row);
				  if (!chroma)
					  smoother.smoothLuma(span, below);
				  for (int x = 0; chroma && x < in.ring->columns(); x++)
					  smoother.smoothChroma(span, below, x);
			  }
		  });
}

VideoPlanes addDenoise(Chain &chain, const Context &context, const VideoPlanes &in,
		       const VideoShape &shape, double noiseShare)
{
	const VideoPlanes out{ chain.planeLike(in[0]), chain.planeLike(in[1]),
			       chain.planeLike(in[2]) };
	for (size_t plane = 0; plane < in.size(); plane++)
		addSmoother(chain, context, in[plane], plane > 0, shape,
			    noiseShare * (plane ? kChromaTolerance : kLumaTolerance), out[plane]);
	return out;
}

/*
 * `noise` and `overshoot` are in levels, and `gain` in 32768ths, at most 1/4. Only a full-scale
 * point saturates the sum, and the limit on overshoot hides that.
 */
struct Sharpener {
	HWY_INLINE Samples operator()(const Window<1> &in, ptrdiff_t i, int x) const
	{
		const Samples centre = in(i, x);
		const auto bulge = [&](int dx, int dy) HWY_ATTR {
			return centre + centre - in(i, x - dx, -dy) - in(i, x + dx, dy);
		};
		/* Eight times the centre less a blur of it. */
		const Samples detail = hn::SaturatedAdd(bulge(1, 0), bulge(0, 1));
		const Samples cored = detail - clamp(detail, hn::Neg(noise), noise);
		return centre + clamp(times(cored, gain), hn::Neg(overshoot), overshoot);
	}

	Samples noise;
	Samples gain;
	Samples overshoot;
};

Plane addSharpen(Chain &chain, const Context &context, Plane in, int rowStep, double noiseShare)
{
	const Plane out = chain.plane();
	chain.add({ { in, rowStep } }, { out },
		  [=, &context, span = chain.span()](int y) HWY_ATTR HWY_FLATTEN {
			  const double sharpness = context.controls.sharpness;
			  const Row<Sample> to = out.row(y);
			  if (sharpness == 0)
				  return copyRow(span, in.row(y), to);

			  /* `detail` has 4.5 times the noise of a pixel, so this is about one
			   * deviation. */
			  const double noise = 4 * noiseShare * context.tonedNoise;
			  const Sharpener sharpen{ samples(std::min<double>(noise, kWhite)),
						   fraction(kSharpening * sharpness / 8),
						   samples(kOvershoot * sharpness) };
			  const Window<1> window(in, 0, y, rowStep);
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  const Samples even = sharpen(window, i, 0);
				  const Samples odd = sharpen(window, i, 1);
				  store(even, to.even + i);
				  store(odd, to.odd + i);
			  });
		  });
	return out;
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addDenoise);
INTERLINE_DISPATCH(addSharpen);
