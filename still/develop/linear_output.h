/* SPDX-License-Identifier: MIT */
/* Linear data as a file's image, with a header that tells what was done to it. */

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/image_file.h"
#include "pipeline/still.h"
#include "still/calibration/calibration.h"
#include "still/shot.h"

namespace interline {

/* What a calibration did. */
struct Provenance {
	std::string calibrated; /* as in Metadata */
	std::vector<std::string> history;
	std::optional<double> electronsPerDn; /* at a gain of 1 */
};

Provenance provenanceOf(const StoredCalibration &calibration, const pipeline::Calibration &applied,
			bool repaired);

/* Makes a header true of the shot's picture after `stages`. */
void describeSteps(formats::Metadata &metadata, const Shot &shot, pipeline::Stages stages,
		   const Provenance &provenance);

/* `image` is the shot's picture after `stages`, in the units of its file. */
formats::Raster linearOutput(pipeline::LinearImage image, const Shot &shot, pipeline::Stages stages,
			     const Provenance &provenance, formats::FileType type);

} /* namespace interline */
