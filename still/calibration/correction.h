/* SPDX-License-Identifier: MIT */
/* Takes bias, dark, flat and defects out of a frame. */

#pragma once

#include <string>
#include <vector>

#include "pipeline/colour/colour_model.h"
#include "still/calibration/calibration.h"
#include "still/linear_image.h"

namespace interline {

/* Whether two exposures are the same but for a shutter's jitter. */
bool sameExposure(double a, double b);

/* The bias above this frame's own black level. Throws InputError if that cannot be known. */
std::vector<float> biasFor(const StoredCalibration &calibration, const Shot &shot);

/* `plane` is the shot's, above black and in its file's units. */
void applyPattern(const pipeline::Calibration &pattern, const Shot &shot, LinearImage &plane);

class Correction
{
public:
	/*
	 * For frames like `shot`, to which the calibration has been fitted. Of `stages`, only
	 * Calibration and Defects count. Throws InputError where the result would be wrong.
	 */
	Correction(StoredCalibration calibration, const Shot &shot, pipeline::Stages stages);

	/* Says which files the parts are from, in `sources` and in the history. */
	void tellSources(const StoredCalibration &darks, const StoredCalibration *flat);

	bool changesPixels() const;
	/* Adds what the calibration knows of the camera: its colours, and electrons for a DN. */
	void inform(Shot &shot) const;
	/* What each kind of sample gave in the flats. Throws InputError if that was not kept. */
	pipeline::ColourModel::Levels flatColour(const pipeline::Pattern &pattern) const;
	/* False if its darks cannot be scaled to that many seconds. */
	bool suits(double exposure) const;

	/* As applyPattern(), and then repairs the defects of the map. */
	void apply(const Shot &shot, LinearImage &plane) const;
	/* Instead, moves the planes into the shot's source, for the pipeline's integer path. */
	void handOver(Shot &shot);

	/* Where the result may be poor. */
	std::vector<std::string> warnings;
	/* What it does, for a header: as in Metadata::calibrated, and in words. */
	std::string letters;
	std::vector<std::string> history;
	std::string sources;

private:
	void keepWhatIsNeeded(const Shot &shot);
	void noteSteps();

	StoredCalibration calibration_;
	pipeline::Stages stages_;
};

} /* namespace interline */
