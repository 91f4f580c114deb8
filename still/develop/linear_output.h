/* SPDX-License-Identifier: MIT */
/* Linear data as a file's image, with a header that tells what was done to it. */

#pragma once

#include "formats/image_file.h"
#include "still/calibration/correction.h"

namespace interline {

/* For output that is to be calibrated, and no more. */
constexpr pipeline::Stages kCorrectingStages = { pipeline::Stage::Black,
						 pipeline::Stage::Calibration,
						 pipeline::Stage::Defects };

/* In floats throughout, and with no pixel replaced that is not in the calibration's map. */
LinearImage exactMosaic(const Shot &shot, pipeline::Stages stages, const Correction *correction);

/* Makes a header true of its picture after `stages`. */
void describeSteps(formats::Metadata &metadata, pipeline::Stages stages,
		   const Correction *correction);

/* `image` is the shot's picture after `stages`, in the units of its file. */
formats::Raster linearOutput(LinearImage image, const Shot &shot, pipeline::Stages stages,
			     const Correction *correction, formats::FileType type);

/*
 * For clients that take only whole numbers of 16 bits: the picture without its margins, with its
 * black left in and its digital gain applied. A corrected one stands on a pedestal of 1000 DN.
 */
formats::Raster finishedFrame(const Shot &shot, const Correction *correction);

} /* namespace interline */
