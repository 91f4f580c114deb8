/* SPDX-License-Identifier: MIT */
/* A frame as a raw still: DNG, FITS or PGM, or one frame of a SER video. */

#pragma once

#include <optional>

#include "formats/destination.h"
#include "pipeline/settings.h"
#include "still/shot.h"

namespace interline {

/* Whether the type is for a sensor's samples. */
bool isRawStill(formats::FileType type);

/* The samples as they are, with the shot's metadata: the file's own, or a camera's after CDS. */
formats::Raster rawImage(const Shot &shot);

/* Demosaiced, linear and in the camera's own red, green and blue, for any mosaic. */
formats::Raster cameraColour(const Shot &shot);

/* A DNG also tells `light`, or else the light that the frame shows. */
void writeRawStill(const Shot &shot, const std::optional<pipeline::WhiteBalance> &light,
		   formats::Destination &destination);

} /* namespace interline */
