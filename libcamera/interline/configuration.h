/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Stream configuration of an Interline camera
 */

#pragma once

#include <vector>

#include <libcamera/camera.h>
#include <libcamera/geometry.h>
#include <libcamera/pixel_format.h>
#include <libcamera/stream.h>

#include "video.h"

namespace libcamera {

class InterlineConfiguration : public CameraConfiguration
{
public:
	explicit InterlineConfiguration(std::vector<InterlineFormat> formats);

	void addStream(StreamRole role);
	Status validate() override;

	/* What the stream is, or would be adjusted to. */
	const InterlineFormat &format() const;

private:
	const InterlineFormat &wholePicture(const PixelFormat &pixelFormat) const;
	const InterlineFormat &nearest(const PixelFormat &pixelFormat,
				       const Size &size) const;
	const InterlineFormat &defaultFormat(StreamRole role) const;

	/* A copy, since a configuration can outlive its camera. */
	std::vector<InterlineFormat> formats_;
};

} /* namespace libcamera */
