/* SPDX-License-Identifier: MIT */
/* Steps that change the size of video, or of a mosaic. */

#include "pipeline/output/scaler.h"

#include <memory>

#define HWY_TARGET_INCLUDE "pipeline/output/scaler.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/output/blend_columns-inl.h"
#include "pipeline/output/blend_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace interline::pipeline::HWY_NAMESPACE {
namespace {

/* As far as the steps that follow can reach. */
void repeatEnds(Row<Sample> row, int width)
{
	const Sample first = *row.at(0);
	const Sample last = *row.at(width - 1);
	for (int x = 0; x < 2; x++) {
		std::fill_n(row.at(x - 6), 3, first);
		std::fill_n(row.at(width + x), 3, last);
	}
}

class Scaler
{
public:
	Scaler(const Chain &source, const Resampling &resampling)
		: resampling_(resampling), from_(source.span()),
		  to_(resampling.size.width, kNarrowMargin), blended_(from_),
		  split_(source.width()),
		  whole_(tableFor(resampling.luma.columns, ColumnTable::Order::ByParity)),
		  sparse_(tableFor(resampling.chroma.columns, ColumnTable::Order::InTurn)),
		  oddSparse_(tableFor(resampling.oddChromaColumns, ColumnTable::Order::InTurn))
	{
	}

	/* Down, and then across. `odd` is for the rows of a mosaic that have oddChromaColumns. */
	void scale(const auto &in, const Resampling::Weights &rows, Row<Sample> out,
		   bool odd = false) const
	{
		if (resampling_.luma.columns.empty())
			return blendRows<false>(to_, in, rows, resampling_.left, out);

		const Row<Sample> doubled = blended_.row();
		if (out.even == out.odd) {
			blendRows<true>(from_, in, rows, 0, { doubled.even, doubled.even });
			split(from_, doubled.even, split_.row());
			blendColumns<true>(odd ? oddSparse_ : sparse_, split_.row(), out);
		} else {
			blendRows<true>(from_, in, rows, 0, doubled);
			blendColumns<false>(whole_, doubled, out);
		}
		repeatEnds(out, resampling_.size.width);
	}

private:
	const Resampling &resampling_;
	Span from_;
	Span to_;
	RowBuffer blended_;
	RowBuffer split_;
	ColumnTable whole_;
	ColumnTable sparse_;
	ColumnTable oddSparse_;
};

/* The source runs for a whole batch first, so that the columns' weights stay in cache. */
void join(Chain &chain, Chain &source, const std::vector<Ring *> &in, const Resampling &resampling,
	  const std::vector<Ring *> &out)
{
	source.finish(in, resampling.rowsToKeep(Chain::kBatch));
	chain.follow(source, [&resampling](int y) { return resampling.oldestFrom(y); });
	chain.add({}, out, [&](int y) {
		resampling.prefetch(y);
		source.advanceTo(resampling.newestFor(y));
	});
}

VideoPlanes addScaler(Chain &chain, Chain &source, const VideoPlanes &in,
		      const Resampling &resampling)
{
	chain.narrow();
	const VideoPlanes out{ chain.plane(), chain.planeLike(in[1]), chain.planeLike(in[2]) };
	join(chain, source, { in.begin(), in.end() }, resampling, { out.begin(), out.end() });

	const auto scaler = std::make_shared<const Scaler>(source, resampling);
	chain.add({}, { out.begin(), out.end() }, [=, &resampling](int y) HWY_ATTR {
		const Resampling::Weights &luma = resampling.lumaRow(y);
		const Resampling::Weights *const chroma = resampling.chromaRow(y);
		scaler->scale(in[0], luma, out[0].row(y));
		for (size_t plane = 1; chroma && plane < in.size(); plane++)
			scaler->scale(in[plane], *chroma, out[plane].row(y));
	});
	return out;
}

/* Green at every pixel, with no copy of what the mosaic has. */
struct Greens {
	Row<Sample> row(int y) const
	{
		Row<Sample> both = mosaic.row(y);
		(pattern.colourPhase(y) ? both.odd : both.even) = atColours.row(y).even;
		return both;
	}

	const Pattern &pattern;
	Plane mosaic;
	Plane atColours;
};

Plane addGreenAtColours(Chain &chain, const Pattern &pattern, const BayerPlanes &in)
{
	const Plane out = chain.sparsePlane();
	chain.add({ { in.mosaic }, { in.lessGreen } }, { out },
		  [=, &pattern, span = chain.span()](int y) HWY_ATTR {
			  const Window<0> colours(in.mosaic, pattern.colourPhase(y), y);
			  const Window<0> lessGreen(in.lessGreen, 0, y);
			  Sample *const to = out.row(y).even;
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  store(colours(i) - lessGreen(i), to + i);
			  });
		  });
	return out;
}

BayerPlanes addMosaicScaler(Chain &chain, Chain &source, const Pattern &pattern,
			    const BayerPlanes &in, const Resampling &resampling)
{
	const Plane green = addGreenAtColours(source, pattern, in);
	chain.narrow();
	const BayerPlanes out{ chain.plane(), chain.sparsePlane(), true };
	join(chain, source, { in.mosaic, in.lessGreen, green }, resampling,
	     { out.mosaic, out.lessGreen });

	const auto scaler = std::make_shared<const Scaler>(source, resampling);
	chain.add({}, { out.mosaic, out.lessGreen }, [=, &pattern, &resampling](int y) HWY_ATTR {
		const Resampling::Weights &greens = resampling.lumaRow(y);
		const Resampling::Weights &others = *resampling.chromaRow(y);
		scaler->scale(Greens{ pattern, in.mosaic, green }, greens, out.mosaic.row(y));
		scaler->scale(in.lessGreen, others, out.lessGreen.row(y), y & 1);
	});
	return out;
}

VideoPlanes addChromaHalving(Chain &chain, const VideoPlanes &in)
{
	const VideoPlanes out{ in[0], chain.sparsePlane(), chain.sparsePlane() };
	chain.add({ { in[1], 1 }, { in[2], 1 } }, { out[1], out[2] },
		  [=, span = chain.span()](int y) HWY_ATTR {
			  if (y & 1)
				  return;
			  const Window<1> blue(in[1], 0, y);
			  const Window<1> red(in[2], 0, y);
			  const Row<Sample> to{ out[1].row(y).even, out[2].row(y).even };
			  across(span, [&](ptrdiff_t i) HWY_ATTR {
				  store(hn::ShiftRight<1>(blue(i) + blue(i, 0, 1)), to.even + i);
				  store(hn::ShiftRight<1>(red(i) + red(i, 0, 1)), to.odd + i);
			  });
		  });
	return out;
}

void mirror(Row<Sample> in, int width, Row<Sample> out)
{
	for (int x = 0; x < 2; x++) {
		const Sample *const last = in.at(width - 1 - x);
		for (int i = 0; 2 * i < width; i += kLanes)
			store(hn::Reverse(Tag<Sample>(), load(last - i - (kLanes - 1))),
			      out.at(x) + i);
	}
}

} /* namespace */
} /* namespace interline::pipeline::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

INTERLINE_DISPATCH(addScaler);
INTERLINE_DISPATCH(addMosaicScaler);
INTERLINE_DISPATCH(addChromaHalving);
INTERLINE_DISPATCH(mirror);
