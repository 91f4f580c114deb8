/* SPDX-License-Identifier: MIT */
/*
 * The stages, in the order in which they run. Each adds steps to a chain, and gives their planes.
 * A reference leads to the version for this processor: see INTERLINE_DISPATCH.
 */

#pragma once

#include <vector>

#include "pipeline/colour/filter_design.h"
#include "pipeline/engine/chain.h"
#include "pipeline/stages/context.h"
#include "pipeline/stages/fixed_pattern.h"

namespace interline::pipeline {

/* Noise below black is kept down to here, so that shadows average to their true level. */
inline constexpr int kLowestLevel = -1024;

/*
 * The balanced mosaic. All kinds of sample clip at the same level, so that what is too bright
 * for the sensor is white.
 */
extern Plane (&addLevels)(Chain &chain, const Context &context, const FixedPattern &fixed);

/* The same corrections, but in DN, with no gain and no clipping. */
extern PlaneOf<float> (&addExactLevels)(Chain &chain, const Context &context,
					const FixedPattern &fixed);

/* Each mapped pixel becomes the mean of two good ones of its kind, along the least change. */
Plane addDefectMap(Chain &chain, const Context &context, Plane mosaic,
		   const std::vector<Point> &defects);

/*
 * A defect lies far outside the range of the eight nearest samples of its kind, and the pixels
 * that touch it show no trace of it. Detail comes through a lens, so it always leaves one.
 */
extern Plane (&addDefects)(Chain &chain, const Context &context, Plane mosaic);

/*
 * From 0 where the scene is still to 32767 where it moves. Lines of the two fields share their
 * photosites, so a still scene can hardly alternate from line to line: what does so has moved.
 * No earlier frame is needed.
 */
extern Plane (&addMotion)(Chain &chain, const Context &context, Plane mosaic);

/* Whose roughness weighs a pixel's two estimates. */
enum class Roughness {
	Nearby, /* its own and its four nearest neighbours' of red or blue */
	Own,	/* less work, and as good for a picture that is to shrink */
};

/*
 * Hamilton and Adams's estimates of the colour difference along the row and the column are
 * blended by how smooth each is. That gives green; the differences are then interpolated.
 */
extern BayerPlanes (&addFastBayer)(Chain &chain, const Pattern &pattern, Plane mosaic,
				   Roughness roughness);
extern ColourPlanes (&addInterpolation)(Chain &chain, const Pattern &pattern,
					const BayerPlanes &in);
/* In place of that, one pixel for each tile. It finishes `whole`, and starts `half` from it. */
extern ColourPlanes (&addBinning)(Chain &half, Chain &whole, const Pattern &pattern,
				  const BayerPlanes &in);

/*
 * Where colour is steady all channels share their detail, and Pekkucuksen and Altunbasak's
 * gradient-based method is best. Where it changes they share less, and Kiku, Monno, Tanaka and
 * Okutomi's residual interpolation measures how much. A first, fast pass tells the two apart.
 */
extern ColourPlanes (&addBestBayer)(Chain &chain, const Pattern &pattern, Plane levels);

/*
 * A demosaic takes the differences between colours to be steady over a surface. In linear light
 * they grow with its shading, and the further a method looks for them, the more that costs it. In
 * roots they change half as much, and an error counts as it will after the tone curve.
 */
extern Plane (&addRoots)(Chain &chain, Plane mosaic);
extern ColourPlanes (&addSquares)(Chain &chain, const ColourPlanes &roots);

/* All the filters that the general demosaic may need for one source. */
class FilterBank
{
public:
	/* For one place in the tile. */
	struct Filters {
		Taps allRows;
		std::array<Taps, 2> oneField; /* from the even rows, and from the odd */
	};

	explicit FilterBank(const Context &context);

	/* The fields are exposed at different times, and either gives a whole picture. */
	bool separateFields() const { return separateFields_; }
	const Filters &at(int x, int y, const Noise &noise) const;

private:
	bool separateFields_;
	std::vector<Filters> filters_;
};

/* For any tile. Uses all rows where the scene is still, and those of one field where it moves. */
extern ColourPlanes (&addGeneralDemosaic)(Chain &chain, const Context &context,
					  const FilterBank &bank, Scan scan, Plane mosaic);

enum class Curve {
	Linear,
	Srgb,	   /* exact enough for 8 bits */
	ExactSrgb, /* slower */
};

struct ToneOptions {
	Curve curve = Curve::Srgb;
	/* Each pair of pixels gets one chroma, which saves work if the format has no more. */
	bool pairedChroma = false;
};

/* From linear camera colour to video: the matrix and the curve. */
extern VideoPlanes (&addTone)(Chain &chain, const Context &context, const ColourPlanes &colour,
			      ToneOptions options);
/* Does the work of addInterpolation() on the way, so that its colour need not be stored. */
extern VideoPlanes (&addBayerTone)(Chain &chain, const Context &context, const BayerPlanes &bayer,
				   ToneOptions options);
/*
 * The same with 8 curves in place of 12 for each tile, for the sRGB curve and a format whose four
 * pixels share their chroma. Only a tile's mean goes through the whole matrix and three curves. A
 * pixel's luma is the curve of its luminance, which is exact for a grey, plus an offset that the
 * tiles around it give, which makes it exact for an even colour. Only the even rows have chroma.
 */
extern VideoPlanes (&addToneByTiles)(Chain &chain, const Context &context,
				     const BayerPlanes &bayer);

/*
 * Moves each pixel towards those of its neighbours that differ by no more than noise. Chroma's
 * noise is coarser, so its neighbours are further off. `noiseShare` is what scaling has left of it.
 */
extern VideoPlanes (&addDenoise)(Chain &chain, const Context &context, const VideoPlanes &in,
				 const VideoShape &shape, double noiseShare);

/* An unsharp mask on luma that leaves noise alone and limits its own overshoot. */
extern Plane (&addSharpen)(Chain &chain, const Context &context, Plane luma, int rowStep,
			   double noiseShare);

} /* namespace interline::pipeline */
