/* SPDX-License-Identifier: MIT */
/* What each kind of sample sees under a given light, and the way from there to sRGB. */

#pragma once

#include <vector>

#include "pipeline/colour/matrix.h"
#include "pipeline/colour/pattern.h"
#include "pipeline/settings.h"
#include "pipeline/source.h"

namespace interline::pipeline {

/* From the linear sRGB of surfaces to their XYZ under a black body, as ColourMatrix takes it. */
Matrix3 srgbToXyz(double kelvin);

/*
 * Samples are first scaled so that all kinds answer alike to grey. The demosaic then gives
 * three channels that are a fixed mix of the kinds, and a matrix takes those to linear sRGB.
 */
class ColourModel
{
public:
	/* One value or row for each kind of sample; those of kinds that do not occur are 0. */
	using Levels = Vector<Pattern::kMaxKinds>;
	using Response = Matrix<Pattern::kMaxKinds, 3>;

	static constexpr double kMinKelvin = 2000;
	static constexpr double kMaxKelvin = 15000;
	/* Of a white balance's red and blue. */
	static constexpr double kMinGain = 0.1;
	static constexpr double kMaxGain = 10;

	struct Balance {
		Levels gains; /* the least is 1 */
		Matrix3 toSrgb;
	};

	/* Throws InputError if the filters cannot tell colours apart. */
	explicit ColourModel(const Source &source);

	const Pattern &pattern() const { return pattern_; }
	/* The source gave its own matrices. */
	bool measured() const { return measured_; }

	Balance balance(const WhiteBalance &light) const;
	/* The linear sRGB of samples under a balance. */
	Vector3 srgb(const Balance &balance, const Levels &levels) const;
	/* The samples of a grey surface. */
	Levels neutral(const WhiteBalance &light) const;

	/* Four kinds see three colours, so these weights take any scaled samples to a sum of 0. */
	Levels relation(const WhiteBalance &light) const;

	/* From scaled samples to the demosaic's channels. */
	const Matrix<3, Pattern::kMaxKinds> &channels() const { return channels_; }
	/* One filter's share in a scaled sample of a kind, as weights of those channels. */
	Vector3 share(Filter filter, unsigned kind) const;

	/* The gains, of at most 1, for camera colour with no white balance, and what that sees. */
	Levels cameraGains() const;
	std::vector<ColourMatrix> cameraMatrices() const;

private:
	Vector3 filterResponse(Filter filter, double kelvin) const;
	Response response(double kelvin) const;
	Response scaledResponse(const WhiteBalance &light) const;

	Pattern pattern_;
	bool measured_;
	std::vector<ColourMatrix> matrices_;
	Matrix<3, Pattern::kMaxKinds> channels_;
};

} /* namespace interline::pipeline */
