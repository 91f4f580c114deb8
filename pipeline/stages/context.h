/* SPDX-License-Identifier: MIT */
/* What the stages know of the stream, and of the frame in hand. */

#pragma once

#include <array>
#include <optional>

#include "pipeline/analysis/analysis.h"
#include "pipeline/colour/colour_model.h"
#include "pipeline/complementary/line_model.h"
#include "pipeline/engine/plane.h"
#include "pipeline/settings.h"
#include "pipeline/source.h"

namespace interline::pipeline {

/* Linear colour as the demosaic gives it. Grey has no differences. */
struct ColourPlanes {
	Plane green;
	Plane redLessGreen;
	Plane blueLessGreen;
};

/* A Bayer mosaic that lacks only the last step to full colour. */
struct BayerPlanes {
	Plane mosaic;
	Plane lessGreen;       /* at the red and blue pixels */
	bool allGreen = false; /* the mosaic has green at those too, as it has once it is scaled */
};

/* BT.601's Y', whose white is kWhite, then B' - Y' and R' - Y'. */
using VideoPlanes = std::array<Plane, 3>;
using VideoRows = std::array<Row<Sample>, 3>;

struct VideoShape {
	/* The least that a picture in `config`'s format and size needs. */
	static VideoShape of(const FrameLayout &layout, const Config &config);

	int rowStep = 1;	   /* 2 to keep the fields apart */
	bool pairedChroma = false; /* one for each pair of columns */
	bool halvedChroma = false; /* in the even rows only, for them and the next */
};

inline constexpr double kRedInLuma = 0.299;
inline constexpr double kBlueInLuma = 0.114;
inline constexpr double kGreenInLuma = 1 - kRedInLuma - kBlueInLuma;

/* Noise in levels, as variances. */
struct Noise {
	double deviationAt(double level) const;

	double floor = 0;
	double perLevel = 0;
};

/* Shared by all threads. It changes only between frames. */
struct Context {
	using Weights = std::array<std::array<int16_t, 2>, 3>;

	/* Throws InputError. */
	Context(const Source &source, Stages chosen);

	const FrameLayout &layout() const { return analysis.reader().layout(); }
	const Pattern &pattern() const { return colour.pattern(); }

	bool fastBayer(const Config &config) const
	{
		return stages.has(Stage::Demosaic) && pattern().bayer() &&
		       config.quality == Quality::Fast;
	}

	/* The column and row of the picture that stand for any, with the same kind of sample. */
	unsigned columnFor(int x) const;
	unsigned rowFor(int y) const;
	/* The parity of the rows whose moment a progressive picture shows. */
	int shownParity() const { return (layout().picture[0].source.field ^ controls.field) & 1; }

	/* Sets the rest from the controls and the frame just measured. `range` DN become white. */
	void expose(double range);
	void setMatrix(const Matrix3 &matrix);
	void setNoise(const Noise &variances);

	Stages stages;
	ColourModel colour;
	std::optional<LineModel> lines;
	Analysis analysis;

	Controls controls;
	double clip = 0;	   /* the DN above black from which a sample counts as white */
	ColourModel::Levels scale; /* from DN to levels, for each kind of sample */
	Matrix3 toSrgb;
	Weights weights{}; /* of the differences in each row of that, in 8192ths */
	std::array<int16_t, 2> luminanceWeights{}; /* of them in luminance, in 16384ths */
	Noise noise;
	/* Its deviations at black and after the curve, so that no row need take a root. */
	double darkNoise = 0;
	double tonedNoise = 0;
};

} /* namespace interline::pipeline */
