/* SPDX-License-Identifier: MIT */
/* The photon-transfer curve: noise against signal, and what follows from it. */

#pragma once

#include <optional>
#include <vector>

#include "still/linear_image.h"

namespace interline::measure {

/*
 * It looks at the middle of the picture, and at the kind of sample that is brightest there.
 * Noise comes from the difference of two frames, in which the fixed pattern cancels.
 */
class PhotonTransfer
{
public:
	struct Point {
		double exposure;
		double signal;	 /* in DN above the bias */
		double variance; /* of one frame */
	};

	/* All bias frames come first. Two frames in a row of about one level make a pair. */
	void addBias(const LinearImage &plane, const Mosaic &mosaic);
	void addFlat(const LinearImage &plane, const Mosaic &mosaic, double exposure);

	const std::vector<Point> &points() const { return points_; }
	/* The last frames were as bright as the sensor or the converter allows. */
	bool saturated() const;

	std::optional<double> readNoise() const; /* in DN */
	std::optional<double> gain() const;	 /* in electrons per DN */
	std::optional<double> fullWell() const;	 /* in electrons */
	/* Of each point well below saturation, as a share of the straight line's signal. */
	std::vector<std::pair<double, double>> deviations() const;
	std::optional<double> nonlinearity() const;

private:
	/* The samples of each of some small patches. */
	using Patches = std::vector<std::vector<float>>;

	std::vector<Point> straightPart() const;

	Patches waiting_;
	double waitingExposure_ = 0;
	std::optional<unsigned> site_;
	std::vector<float> biasLevels_;
	std::vector<float> biasVariances_;
	std::vector<Point> points_;
	double clip_ = 0;
};

} /* namespace interline::measure */
