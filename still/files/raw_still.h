/* SPDX-License-Identifier: MIT */
/* A frame as a raw still: DNG, FITS or PGM, or one frame of a SER video. */

#pragma once

#include <optional>
#include <string>

#include "formats/destination.h"
#include "pipeline/settings.h"
#include "still/shot.h"

namespace interline {

/* Whether the type is for a sensor's samples. */
bool isRawStill(formats::FileType type);

/* The samples as they are. A DNG also tells `light`, or else the light that the frame shows. */
std::string encodeRawStill(const Shot &shot, formats::FileType type,
			   const std::optional<pipeline::WhiteBalance> &light);
/* The same, and SER too. */
void writeRawStill(const Shot &shot, const std::optional<pipeline::WhiteBalance> &light,
		   formats::Destination &destination);

} /* namespace interline */
